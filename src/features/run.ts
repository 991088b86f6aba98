import { ownTables } from '../core/schema/own-tables.ts';
import { listSteps } from '../executor/failure.ts';
import { proposalOf, type ApplyHook, type ExecutorOptions, type Job, type Proposal } from '../executor/job.ts';
import { execute } from '../executor/pipeline.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { Database } from '../providers/database.ts';
import type { JournalEntry } from '../providers/journal.ts';
import { Spec } from '../spec/spec.ts';
import { PartialError, RefusalError, TrueupError } from '../support/errors.ts';
import { counted } from '../support/words.ts';
import { fingerprintOf } from './fingerprint.ts';
import { describeUnfinished } from './recovery/interrupted.ts';
import { JournalWriter } from './recovery/journal-writer.ts';
import { rehearsal, type RehearsalOptions } from './recovery/rehearsal.ts';
import { stepsOf } from './render.ts';
import { Risks } from './written-steps.ts';

export interface RunOptions extends ExecutorOptions<Proposal>, RehearsalOptions {
  /** Undo only the step that fails, and go on. */
  readonly continueOnError?: boolean;
}

/** Performs a document's operations or SQL as written, and resolves to their steps. */
export async function run(database: Database, spec: Spec, options: RunOptions = {}): Promise<Proposal> {
  const { continueOnError } = options;
  const written = await stepsOf(spec, database.target, database);
  const plan = async (): Promise<Proposal> => proposalOf(await new Risks(database, options).addTo(written));
  const failures: string[] = [];
  const hooks: ApplyHook[] = [
    continueOnError
      ? { passOver: (description) => failures.push(description) }
      : rehearsal(database, options, () => database.metaStore.update()),
    await journalHook(database, written, options),
  ];
  const job: Job = { plan, hooks, skip: ['verification'], remedy: 'run the operations that remain' };
  const performed = await execute(database, job, options);
  if (failures.length === 0) return performed;
  const done = written.length - failures.length;
  const message = [`Performed ${done} of ${counted(written.length, 'step')}.`, ...failures].join('\n');
  throw new (done > 0 ? PartialError : TrueupError)('steps-failed', message);
}

/**
 * A failure says how far a run got, but a kill says nothing, and the same command would repeat the steps that took
 * effect. So where they commit one by one, a journal outlives the kill and refuses that.
 */
async function journalHook(
  { provider, session }: Database,
  steps: readonly PlanStep[],
  options: RunOptions,
): Promise<ApplyHook> {
  const journal = await provider.journal?.open(session);
  if (!journal) return {};
  const goal = fingerprintOf(steps.flatMap(({ sql }) => sql));
  const writer = new JournalWriter(journal, steps, options);
  let unfinishedApply: JournalEntry | undefined;
  let begun = false;
  return {
    async beforeChanges() {
      if (begun) return;
      const earlier = await journal.read();
      if (earlier?.asWritten && earlier.goal === goal) throw interrupted(earlier, steps);
      if (earlier?.asWritten) await writer.remove();
      else unfinishedApply = earlier;
      begun = true;
      await writer.begin({ goal, asWritten: true, suspended: unfinishedApply?.suspended ?? [] });
    },
    beforeStep: (done) => writer.advance(done),
    succeeded: () => writer.withdraw(unfinishedApply),
    failed: async ({ outcome }) => (outcome === 'in-doubt' ? undefined : writer.withdraw(unfinishedApply)),
  };
}

function interrupted(entry: JournalEntry, steps: readonly PlanStep[]): RefusalError {
  const rest = `These may not have taken effect:\n${listSteps(steps.slice(entry.stepsDone))}`;
  return new RefusalError('run-interrupted', `${describeUnfinished(entry)} It had these same steps. ${rest}`, {
    hint: `See which did, and run a document of those that remain. To run them all again, drop the table ${ownTables.journal}.`,
  });
}
