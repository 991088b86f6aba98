import { ServerOperation } from '../core/operation/server-operation.ts';
import { operationSpec } from '../core/operation/specs.ts';
import {
  type Field,
  flag,
  identifier,
  keyword,
  list,
  optionalList,
  orElse,
  plain,
  record,
  requiredText,
  written,
} from '../core/schema/operations/fields.ts';
import { tableName } from '../core/schema/operations/tables.ts';
import { TrueupError } from '../support/errors.ts';
import { didYouMean } from '../support/suggest.ts';
import { type Hazard, type HazardKind, hazardKinds } from './hazard.ts';
import type { PlanStep } from './plan.ts';
import type { CheckLock, DataCheck, TransactionMode } from './step.ts';

/** A document names the object at risk by its label. The step's operations say which object that is. */
export type StoredHazard = Omit<Hazard, 'identity'>;

interface StepFacts extends Pick<PlanStep, 'checks' | 'transaction' | 'guarded'> {
  readonly hazards: readonly StoredHazard[];
}

/** A step as a document gives it. */
export interface RestoredStep extends StepFacts {
  readonly operations: readonly ServerOperation[];
  /** False for operations outside any STEP, of which the document says nothing more. */
  readonly stored: boolean;
}

const STEP = 'STEP';
const kindText = requiredText('KIND');
const [foundMany, foundOne] = [requiredText('FOUND_MANY'), requiredText('FOUND_ONE')];

/** A kind that no gate knows would pass every gate. */
const hazardKind: Field<HazardKind> = {
  ...kindText,
  read(...from) {
    const text = kindText.read(...from);
    const kind = hazardKinds.find((known) => known === text);
    if (kind) return kind;
    throw new TrueupError('unknown-hazard', `A STEP names "${text}", which is not a hazard.`, {
      hint: didYouMean(text, hazardKinds),
    });
  },
};

const hazard = record<StoredHazard>({
  kind: hazardKind,
  object: requiredText('OBJECT'),
  reason: requiredText('REASON'),
  rows: plain('ROWS'),
  bytes: plain('BYTES'),
});

const lock = record<CheckLock>({
  table: tableName,
  mode: keyword('LOCK_MODE'),
  where: plain('WHERE'),
  alias: identifier('ALIAS_NAME'),
});

const dataCheck = record<Omit<DataCheck, 'parent' | 'findsAll' | 'withoutValues'>>({
  code: requiredText('CODE'),
  refusal: requiredText('REFUSAL'),
  finding: {
    write([many, one], ...to) {
      foundMany.write(many, ...to);
      foundOne.write(one, ...to);
    },
    read: (...from) => [foundMany.read(...from), foundOne.read(...from)],
  },
  counts: keyword('COUNTS'),
  remedy: requiredText('REMEDY'),
  from: requiredText('FROM'),
  where: requiredText('WHERE'),
  keys: list('KEYS_A', record({ label: requiredText('LABEL'), sql: requiredText('SQL') })),
  at: keyword('AT'),
  locks: optionalList('LOCKS_A', lock),
  repeats: flag('REPEATS'),
  optional: plain('OPTIONAL'),
  before: optionalList('BEFORE_S', requiredText('SQL')),
  after: optionalList('AFTER_S', requiredText('SQL')),
});

const facts = record<StepFacts>({
  transaction: orElse(keyword<TransactionMode>('TRANSACTION'), 'shared'),
  guarded: flag('GUARDED'),
  hazards: list('HAZARDS_A', hazard),
  checks: list('DATA_CHECKS_S', dataCheck),
});

/** The operations of the steps, each step opened by a STEP that keeps its hazards, checks and transaction mode. */
export function storeSteps(steps: readonly PlanStep[]): ServerOperation[] {
  return steps.flatMap((step) => {
    const values = written(facts, { ...step, guarded: step.checks.length > 0 }, operationSpec(STEP));
    if (step.transaction === 'shared') values.TRANSACTION = undefined;
    if (step.operations.length !== 1) values.SIZE = step.operations.length;
    return [ServerOperation.of(STEP, undefined, values), ...step.operations];
  });
}

/** The inverse of `storeSteps`. Any other operation, such as one added by hand, is a step with those that join it. */
export function restoreSteps(operations: readonly ServerOperation[]): RestoredStep[] {
  const steps: (RestoredStep & { readonly operations: ServerOperation[] })[] = [];
  let room = 0;
  for (const operation of operations) {
    const { type, values, spec, provider } = operation;
    const last = steps.at(-1);
    if (type === STEP) {
      steps.push({ ...facts.read(values, spec, provider), operations: [], stored: true });
      room = Number(operation.get('/STEP_P/SIZE'));
    } else if (last && (room-- > 0 || (!last.stored && operation.flag('/STEP_P/JOINS_PREVIOUS')))) {
      last.operations.push(operation);
    } else {
      steps.push({ operations: [operation], hazards: [], checks: [], transaction: 'shared', stored: false });
    }
  }
  return steps;
}
