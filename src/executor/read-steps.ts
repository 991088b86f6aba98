import { joinedRuns } from '../core/operation/joined-runs.ts';
import { ServerOperation } from '../core/operation/server-operation.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import { traitOf } from '../core/operation/traits.ts';
import { checkAttributes } from '../core/schema/apply-edit/attributes.ts';
import type { Edit } from '../core/schema/edit.ts';
import { identify, identifySubject, labelOf, type Identity } from '../core/schema/identity.ts';
import { runSql } from '../core/schema/operations/statements.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import type { SqlDialect } from '../core/sql/dialects/sql-dialect.ts';
import type { Hazard } from '../planner/hazard.ts';
import type { PlanStep } from '../planner/plan.ts';
import { restoreSteps, type RestoredStep, type StoredHazard } from '../planner/stored-steps.ts';
import { effectsOf, traitOfSql } from '../planner/sql-effects.ts';
import { TrueupError } from '../support/errors.ts';
import type { Execution } from './execution.ts';
import { operationHazards } from './operation-hazards.ts';

/** With an `execution`, the steps are to be performed, and not only shown. */
type Engine = { readonly target: OperationTarget; readonly execution?: Execution };

/**
 * The steps that a document stores, and one for each other operation with those that join it. The data checks come just
 * before the first stored step, so operations before that may mend rows.
 */
export function stepsAsWritten(operations: readonly ServerOperation[], engine: Engine): PlanStep[] {
  const steps = readSteps(operations, engine);
  const early = steps.flatMap(({ checks }) => checks.filter(({ at }) => at !== 'step'));
  if (early.length === 0) return steps;
  const checks = early.map((check) => ({ ...check, at: 'step' as const }));
  const later = steps.map((step): PlanStep => ({
    ...step,
    checks: step.checks.filter(({ at }) => at === 'step'),
    checkedEarlier: step.checks.filter(({ at }) => at !== 'step'),
  }));
  const first = steps.findIndex(({ stored }) => stored);
  return later.toSpliced(first, 0, { operations: [], sql: [], hazards: [], checks, transaction: 'shared' });
}

/**
 * Like `stepsAsWritten`, with the data checks left in their steps. This is the one place where a document's SQL is read
 * for its meaning: all later code goes by the traits, effects and hazards that the steps get here.
 */
export function readSteps(operations: readonly ServerOperation[], engine: Engine): PlanStep[] {
  const dialect = dialectOf(engine.target.server.provider);
  return restoreSteps(operations.map((operation) => withTrait(operation, dialect))).map((step) => typed(step, engine));
}

function withTrait(operation: ServerOperation, dialect: SqlDialect): ServerOperation {
  if (operation.type !== 'RUN_SQL' || traitOf(operation)) return operation;
  const trait = traitOfSql(operation.text('/SQL_P/SQL') ?? '', dialect);
  if (!trait) return operation;
  const { TRAIT } = runSql('', undefined, { trait }).values;
  return ServerOperation.of('RUN_SQL', operation.target ?? operation.provider, { ...operation.values, TRAIT });
}

function typed(step: RestoredStep, { target, execution }: Engine): PlanStep {
  const { operations, stored } = step;
  const { provider } = target.server;
  const sql = joinedRuns(operations).flatMap((joined) =>
    execution?.perform ? renderIfPossible(joined, target) : target.render(joined),
  );
  // An operation's fields hold SQL too, which may drop or restate more than the operation's type tells of.
  const mayHoldMore = operations.some(({ type }) => (stored ? type === 'RUN_SQL' : !type.startsWith('CREATE_')));
  const effects = mayHoldMore ? sql.flatMap((text) => effectsOf(text, dialectOf(provider))) : [];
  const edits = operations.map((operation) => toEdits(operation, provider));
  edits.flat().forEach(refuseChoiceOfConversions);
  const stated = operations.flatMap((operation, at) => [
    ...operationHazards(operation, edits[at] ?? []),
    ...(execution?.hazardsOf?.(operation) ?? []),
  ]);
  if (stored) {
    const touched = [...stated, ...effects.flatMap((effect) => ('hazard' in effect ? effect.hazard : []))];
    const candidates = [...touched.map(({ identity }) => identity), ...edits.flat().flatMap(objectsOf)];
    return { ...step, sql, effects, hazards: step.hazards.map((one) => identified(one, candidates)) };
  }
  edits.flat().forEach(checkAttributes);
  const isStated = (loss: Hazard): boolean =>
    stated.some(({ kind, object }) => kind === loss.kind && (object === loss.object || kind === 'changes-privileges'));
  const spoken = effects.flatMap((effect) =>
    effect.kind === 'hazard' && !isStated(effect.hazard) ? effect.hazard : [],
  );
  const fits = operations.every((operation) => target.runsInTransaction(operation));
  return { ...step, sql, effects, hazards: [...stated, ...spoken], transaction: fits ? 'shared' : 'none' };
}

/** Only a plan chooses among former types. The statement would convert the values as if it had no `using`. */
function refuseChoiceOfConversions({ action, subject }: Edit): void {
  if (action !== 'alter' || subject.kind !== 'column' || !subject.object.usingFrom) return;
  const label = labelOf(identifySubject(subject));
  throw new TrueupError(
    'invalid-value',
    `The \`using\` of ${label} names a former type, and is to be run as written.`,
    {
      hint: 'Give it one row, with no OPTION_KEY. Or use the document as a spec, with `trueup apply`.',
    },
  );
}

/** What an edit changes, under its old and its new name, and the table that that is part of. */
function objectsOf(edit: Edit): Identity[] {
  const object = identifySubject(edit.subject);
  const renamed = edit.action === 'rename' ? [{ ...object, name: edit.newName }] : [];
  return [object, ...renamed, ...('table' in edit.subject ? [identify('table', edit.subject.table)] : [])];
}

function identified(stored: StoredHazard, candidates: readonly Identity[]): Hazard {
  const spellings = [{}, { schema: undefined }, { table: undefined }].flatMap((omitted) =>
    candidates.map((identity) => ({ ...identity, ...omitted })),
  );
  const identity = spellings.find((one) => labelOf(one) === stored.object) ?? { kind: 'object', name: stored.object };
  return { ...stored, identity };
}

/** An engine may be able to perform what it has no fixed SQL for, such as a change that needs a table rebuilt. */
function renderIfPossible(joined: readonly ServerOperation[], target: OperationTarget): string[] {
  try {
    return target.render(joined);
  } catch (error) {
    if (error instanceof TrueupError && error.code === 'unsupported-operation') return [];
    throw error;
  }
}
