import { tablesLockedAfter, traitOf } from '../../core/operation/traits.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { ExecutionTarget, RunnerOptions } from '../../executor/job.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import { checksumOf, type Direction, labelOf, type Migration } from './folder.ts';
import type { Entry, History } from './history.ts';
import { type ExpectedParts } from './rebuilt-tables.ts';
import { readMigrationFile } from './steps.ts';

/** One migration, about to be applied or reverted. */
export interface MigrationRun {
  /** Its version and name. */
  readonly name: string;
  readonly migration: Migration;
  readonly direction: Direction;
  /** Those that are still to do. */
  readonly steps: readonly PlanStep[];
  /** What the database must not exceed when it starts. */
  readonly expected: ExpectedParts;
  /** Its row, if it has one. */
  readonly entry?: Entry;
  /** The checksum of the steps that an earlier run did, and their number. */
  readonly done: Pick<Entry, 'stepsDone' | 'stepsChecksum'>;
}

const NOTHING_DONE = { stepsDone: 0, stepsChecksum: '' };

/** It holds only for the session, so a run that takes over must repeat it. */
function isSetting({ operations }: PlanStep): boolean {
  return operations.length > 0 && operations.every((operation) => traitOf(operation) === 'sets-session');
}

/** A step that leaves nothing behind is not counted, so that it never needs a row of its own. */
function isCounted(step: PlanStep): boolean {
  return step.operations.length > 0 && !isSetting(step);
}

function advance(done: MigrationRun['done'], step: PlanStep): MigrationRun['done'] {
  if (!isCounted(step)) return done;
  const stepsChecksum = checksumOf(JSON.stringify([done.stepsChecksum, step.sql]));
  return { stepsDone: done.stepsDone + 1, stepsChecksum };
}

export function prepareRun(
  database: ExecutionTarget,
  migration: Migration,
  direction: Direction,
  entry?: Entry,
): MigrationRun {
  const file = migration[direction];
  if (!file) {
    throw new RefusalError('migration-irreversible', `Migration ${labelOf(migration)} has no down file.`, {
      hint: `Write ${labelOf(migration)}.down.sql. If there is nothing to undo, a comment in it is enough.`,
    });
  }
  const { steps, expected } = readMigrationFile(file, database);
  if (steps.length === 0 && direction === 'up') {
    throw new TrueupError('invalid-migration', `${file.path} does nothing.`, {
      hint: 'Write its statements, or remove it.',
    });
  }

  // After a failure, the steps that have not run may be mended, but those that have must be as they were.
  const earlier = entry && entry.state !== 'applied' ? entry : NOTHING_DONE;
  let [done, next] = [NOTHING_DONE, 0];
  for (const step of steps) if (done.stepsDone < earlier.stepsDone) [done, next] = [advance(done, step), next + 1];
  if (done.stepsChecksum !== earlier.stepsChecksum) {
    const part = `The first ${counted(earlier.stepsDone, 'step')} of ${file.path}`;
    throw new RefusalError('migration-edited', `${part} took effect, and that part was edited since.`, {
      hint: 'Restore that part. The steps after it may be changed.',
    });
  }
  return {
    name: labelOf(migration),
    migration,
    direction,
    steps: steps.filter((step, index) => index >= next || isSetting(step)),
    expected: next === 0 ? expected : {},
    entry,
    done,
  };
}

/**
 * The steps, with the changes to the history inside them. A migration that is one transaction records itself in
 * that. Any other records each step as it takes effect, so that the same command can finish it after a failure.
 */
export function recordedSteps(
  database: ExecutionTarget,
  run: MigrationRun,
  record: { readonly history: History; readonly ordinal: number },
  options: RunnerOptions,
): PlanStep[] {
  const { migration, direction, entry } = run;
  const { history } = record;
  const idle: PlanStep = { operations: [], sql: [], hazards: [], checks: [], transaction: 'shared' };
  const steps = run.steps.length > 0 ? run.steps : [idle];
  const atomic =
    database.execution.transactionalDdl &&
    options.commitEvery === undefined &&
    steps.every(({ transaction }) => transaction === 'shared');
  const row = {
    version: migration.version,
    name: migration.name,
    checksum: migration.checksum,
    ordinal: entry?.ordinal ?? record.ordinal,
    appliedAt: new Date().toISOString(),
  };
  let { done } = run;
  let stored = entry !== undefined;
  // Between LOCK TABLES and UNLOCK TABLES, a session can reach no other table.
  let locked = false;

  function bookkeeping(step: PlanStep, isLast: boolean): ServerOperation[] {
    done = advance(done, step);
    locked = tablesLockedAfter(step.operations, locked);
    if (!isLast && (atomic || locked || !isCounted(step))) return [];
    if (isLast && direction === 'down') return [history.remove(row)];
    const state = isLast ? 'applied' : direction === 'up' ? 'applying' : 'reverting';
    const next: Entry = { ...row, state, ...(isLast ? NOTHING_DONE : done) };
    if (stored) return [history.update(next)];
    stored = true;
    return record.ordinal === 1 ? [history.create(), history.insert(next)] : [history.insert(next)];
  }

  return steps.map((step, index) => {
    const records = bookkeeping(step, index === steps.length - 1);
    return { ...step, operations: [...step.operations, ...records], bookkeeping: records };
  });
}
