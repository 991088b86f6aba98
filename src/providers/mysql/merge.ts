import { ServerOperation } from '../../core/operation/server-operation.ts';
import { findOnBothSides } from '../../planner/future-rows.ts';
import type { PlacedStep } from '../../planner/rule.ts';
import type { Work } from '../../planner/step.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { emptyTable, type ForeignKey, type Table } from '../../core/schema/table.ts';
import { capabilitiesOf } from './capabilities.ts';
import { hasParentsNow } from './checks/constraints.ts';
import { fillsOf } from './model/fills.ts';
import { carryCounters } from './merge/counters.ts';
import { fillAndAlter } from './merge/fill.ts';
import { underOneLock } from './merge/locked.ts';
import { alters, alterStatements, clauseOf, type Clause } from './merge/statement.ts';
import { ids, type Context, type MysqlNode } from './nodes.ts';
import { markConversions, restatedExpressions } from './rules/rename.ts';
import { operation } from './rules/steps.ts';
import { statedTable } from './rules/table.ts';

/** The statements that change a table's columns and options, and those that may follow once it is unlocked. */
type Statements = [altering: Work[], closing: Work[]];

/** Makes a table's steps one statement, or as few as the server allows. */
export function merge(steps: readonly PlacedStep<MysqlNode>[], context: Context): Work[] {
  const whole = steps.find(
    ({ change }) => (change?.to ?? change?.from)?.kind === 'table' && change?.action !== 'alter',
  );
  if (whole) return [withForeignKeys(whole, steps, context)];
  const name = tableOf(steps[0], context);
  const operations = steps.flatMap((step) => step.operations);
  const clauses = operations.flatMap((each) => toEdits(each).map((edit) => ({ operation: each, edit })));
  const [live, desired] = findOnBothSides(name, context);
  if (!live || !desired) return alterStatements(clauses, (live ?? desired) as Table, { ...context, online: false });
  if (!steps[0]?.change) return [...markConversions(steps, context), ...renameParts(clauses, live, context)];
  const reorganizations = operations.filter(({ type }) => type === 'REORGANIZE_PARTITIONS');
  const afterwards = [...reorganizations, ...resetPageChecksum(clauses, live, desired, context)];
  const locking = steps.flatMap(({ checks = [] }) => checks).filter(({ locks }) => locks);
  const [altering, closing] = withVersioning(clauses, live, desired, context, locking.length > 0);
  const [counting, recounting] = carryCounters(live, desired, context);
  return [
    ...counting,
    ...(locking.length > 0 ? [underOneLock(altering, locking, [live, desired], context)] : altering),
    ...closing,
    ...recounting,
    { operations: afterwards },
  ];
}

/** Except for renames, the group of a table's steps is the id of its node. */
function tableOf({ rename, group = '' }: Partial<PlacedStep> = {}, { live, desired }: Context): string {
  if (rename && 'table' in rename.subject) return rename.subject.table.name;
  return (desired.get(group) ?? live.get(group))?.identity.name ?? '';
}

/** Aria passes its PAGE_CHECKSUM on to the next engine, whatever that statement says, so a second one resets it. */
function resetPageChecksum(
  clauses: readonly Clause[],
  live: Table,
  desired: Table,
  context: Context,
): ServerOperation[] {
  const leavesAria = live.mysql?.engine === 'Aria' && clauses.some((clause) => alters(clause, 'mysql.engine'));
  if (!leavesAria || desired.mysql?.options?.page_checksum) return [];
  const object = { ...emptyTable(desired), mysql: { options: { page_checksum: 'DEFAULT' } } };
  return [operation({ action: 'alter', subject: { kind: 'table', object }, attributes: ['mysql.options'] }, context)];
}

function setSession(name: string, value: string | number, { target }: Context): ServerOperation {
  return runSql(`SET SESSION ${name} = ${value}`, target, { trait: 'sets-session' });
}

/** Versioning comes or goes in a statement of its own. While it is on, columns change only if the session says so. */
function withVersioning(
  clauses: readonly Clause[],
  live: Table,
  desired: Table,
  context: Context,
  isLocked: boolean,
): Statements {
  const switches = clauses.filter((clause) => alters(clause, 'mysql.systemVersioning'));
  const others = clauses.filter((clause) => !switches.includes(clause));
  const [altering, closing] = alterTable(others, live, desired, context, isLocked);
  const history = (value: string): Work => ({
    operations: [setSession('system_versioning_alter_history', value, context)],
  });
  const needed = desired.mysql?.systemVersioning && others.length > 0;
  return [
    [...alterStatements(switches, live, context), ...(needed ? [history('KEEP')] : []), ...altering],
    [...closing, ...(needed ? [history('DEFAULT')] : [])],
  ];
}

/** A table is created with its foreign keys, and dropped with them. */
function withForeignKeys(
  { change, operations }: PlacedStep<MysqlNode>,
  steps: readonly PlacedStep<MysqlNode>[],
  context: Context,
): Work {
  const foreignKeys = steps.flatMap((step) =>
    step.change?.to?.kind === 'foreignKey' ? step.change.to.definition.part : [],
  );
  if (change?.to?.kind !== 'table' || foreignKeys.length === 0) return { operations };
  const object = { ...statedTable(change.to.definition, context), foreignKeys };
  return { operations: [operation({ action: 'create', subject: { kind: 'table', object } }, context)] };
}

function renameParts(clauses: readonly Clause[], table: Table, context: Context): Work[] {
  if (capabilitiesOf(context.target.server).renamesInExpressions) return alterStatements(clauses, table, context);
  const renamed = clauses.flatMap(({ edit }) =>
    edit.subject.kind !== 'column' ? [] : edit.action === 'rename' ? edit.newName : edit.subject.object.name,
  );
  const all = [...clauses, ...restatedExpressions(table, new Set(renamed)).map((edit) => clauseOf(edit, context))];
  const restates = all.some(({ edit }) => edit.action !== 'rename');
  const isKeyed = (name: string): boolean => context.live.dependants(ids.column(table.name, name)).length > 0;
  const keyed = restates ? renamed.find(isKeyed) : undefined;
  if (keyed === undefined) return alterStatements(all, table, context);
  const message = `MySQL cannot rename ${table.name}.${keyed}, which is in a foreign key, while it rewrites the table's expressions.`;
  const hint =
    'Rename the columns that expressions use in an apply of their own, or remove the foreign key for one apply.';
  return [{ operations: [], obstacles: [{ code: 'unsupported-change', message, hint }] }];
}

function keyOf({ edit: { subject } }: Clause): ForeignKey | undefined {
  return subject.kind === 'foreignKey' ? subject.object : undefined;
}

/** Foreign keys get statements of their own where the server would judge them by the table as it was. */
function alterTable(
  clauses: readonly Clause[],
  live: Table,
  desired: Table,
  context: Context,
  isLocked: boolean,
): Statements {
  const droppedKeys = clauses.filter((clause) => keyOf(clause) && clause.edit.action === 'drop');
  const addedKeys = clauses.filter((clause) => keyOf(clause) && clause.edit.action === 'create');
  const resets = clauses.filter(({ edit }) => edit.subject.kind === 'table').slice(0, -1);
  const body = clauses.filter((clause) => !keyOf(clause) && !resets.includes(clause));
  const fills = fillsOf(live.name, context);
  const filled = body.some(({ edit: { subject } }) => subject.kind === 'column' && fills.has(subject.object.name));
  const reshapes = (kind: string): boolean =>
    body.some(({ edit }) => edit.action === 'alter' && edit.subject.kind === kind);
  // A new check may take the name of the key.
  const takesName =
    addedKeys.length > 0 || body.some(({ edit }) => edit.action === 'create' && edit.subject.kind === 'check');
  const early = filled || takesName || reshapes('column') || reshapes('table');
  const selfReferencing = addedKeys.some((clause) => keyOf(clause)?.references.table === live.name);
  const late = context.online || filled || selfReferencing || reshapes('table');
  const main = [...(early ? [] : droppedKeys), ...body, ...(late ? [] : addedKeys)];
  return [
    [
      ...alterStatements(early ? [...droppedKeys, ...resets] : [], live, context),
      ...(filled ? fillAndAlter(main, live, desired, context, isLocked) : alterStatements(main, live, context)),
    ],
    context.online
      ? addKeysOnline(addedKeys, desired, context)
      : alterStatements(late ? addedKeys : [], desired, context),
  ];
}

/** The server adds a foreign key in place only unchecked. Rows are checked before the plan starts, and again once it is in force. */
function addKeysOnline(keys: readonly Clause[], table: Table, context: Context): Work[] {
  const checks = keys.flatMap((clause) => keyOf(clause) ?? []).map((key) => hasParentsNow(table, key, context));
  const setChecking = (value: number): ServerOperation => setSession('foreign_key_checks', value, context);
  return alterStatements(keys, table, context).flatMap((work) => [
    { ...work, operations: [setChecking(0), ...work.operations, setChecking(1)] },
    { operations: [], checks },
  ]);
}
