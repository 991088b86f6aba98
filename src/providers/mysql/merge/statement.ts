import { modify, type Modifiers } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { identify } from '../../../core/schema/identity.ts';
import type { Work } from '../../../planner/step.ts';
import type { Edit, Subject } from '../../../core/schema/edit.ts';
import type { Index, Table } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { isVirtual, named } from '../model/columns.ts';
import { costOnTable, costOf, greatest, type Cost, withOnlineCopy, precedesVirtual } from '../rules/costs.ts';
import { risksOf } from '../hazards.ts';
import { columnsOf, covers, isPlain, keyAsIndex } from '../model/indexes.ts';
import { ids, type Context } from '../nodes.ts';
import { dropAndCreate, operation } from '../rules/steps.ts';
import { stagesOf } from './stages.ts';
import { findTable } from '../../../planner/future-rows.ts';

/** An operation, with what it says. */
export interface Clause {
  readonly operation: ServerOperation;
  readonly edit: Edit;
}

export function clauseOf(edit: Edit, context: Context, modifiers?: Modifiers): Clause {
  return { edit, operation: operation(edit, context, modifiers) };
}

export function alters({ edit }: Clause, attribute: string): boolean {
  return edit.action === 'alter' && edit.attributes.includes(attribute);
}

export function joined(operations: readonly ServerOperation[]): ServerOperation[] {
  return operations.map((each, index) => (index === 0 ? each : modify(each, { joinsPrevious: true })));
}

/** Drops, then columns, then keys, then the table's own options, which is how people write an ALTER. */
function rank({ edit: { action, subject } }: Clause): number {
  if (action === 'drop') return subject.kind === 'column' ? 1 : 0;
  return subject.kind === 'column' ? 2 : subject.kind === 'table' ? 4 : 3;
}

/** The clauses as one ALTER of `table`, which is the live one, or as few as the server allows. */
export function alterStatements(given: readonly Clause[], table: Table, context: Context): Work[] {
  if (given.length === 0) return [];
  const own = greatest(given.map(({ edit }) => costOf(edit, table.name, context)));
  const all = [...given, ...keptIndexes(given, table, context)].sort((a, b) => rank(a) - rank(b));
  return stagesOf(all, table, context).map((clauses) => {
    const cost = withOnlineCopy(costTogether(clauses, table, context), table.name, context);
    const operations = joined(clauses.map((clause) => clause.operation));
    if (operations[0]) modify(operations[0], algorithmFor(clauses, cost, context));
    return {
      operations,
      ...(greatest([own, cost]) !== own && risksOf(cost, identify('table', table), context.online)),
    };
  });
}

/** With `online`, the server is told to fail rather than block writes. */
function algorithmFor(clauses: readonly Clause[], cost: Cost, { online }: Context): Modifiers {
  if (online && cost === 'onlineCopy') return { algorithm: 'COPY', lock: 'NONE' };
  // MySQL would start in place, and then fail.
  if (fullTextCount(clauses) > 1) return { algorithm: 'COPY' };
  if (!online || cost === 'locked' || cost === 'copy') return {};
  return cost === 'instant' ? { algorithm: 'INSTANT' } : { algorithm: 'INPLACE', lock: 'NONE' };
}

function fullTextCount(clauses: readonly Clause[]): number {
  return clauses.filter(
    ({ edit: { action, subject } }) =>
      action === 'create' && subject.kind === 'index' && subject.object.method === 'fulltext',
  ).length;
}

/** A column comes or goes instantly only if all else is as quick, and a virtual one in place only by itself. */
function costTogether(clauses: readonly Clause[], table: Table, context: Context): Cost {
  const costs = clauses.map(({ edit }) => costOf(edit, table.name, context));
  const moved = clauses.flatMap(({ edit: { action, subject } }) => {
    if (subject.kind !== 'column' || action === 'alter' || action === 'rename') return [];
    return action === 'create' ? subject.object : (named(table.columns, subject.object.name) ?? []);
  });
  const virtual = moved.filter(isVirtual).length;
  if (fullTextCount(clauses) > 1 || (virtual > 0 && virtual < clauses.length)) return 'copy';
  if (moved.length > 0 && costs.includes('locked')) return 'copy';
  const has = capabilitiesOf(context.target.server);
  const rebuilds =
    moved.length > virtual && costs.some((cost) => cost !== 'instant' && (cost !== 'metadata' || !has.instantMetadata));
  if (!rebuilds) return greatest(costs);
  const sides = [table, findTable(context.schemas.desired, table) ?? table];
  const shifts = moved.some(({ name }) => sides.some((side) => precedesVirtual(name, side)));
  return shifts && !has.rebuildsBesideVirtual ? 'copy' : greatest([...costs, costOnTable('rebuild', table, has)]);
}

/**
 * The server drops an index that it made for a foreign key as soon as another could serve, and renames it after a new
 * key. Nothing shows which those are, so each that may be one is stated anew, which makes it the table's own.
 */
function keptIndexes(clauses: readonly Clause[], table: Table, context: Context): Clause[] {
  const added = clauses.flatMap(({ edit }) => (edit.action === 'create' ? edit.subject : []));
  return table.indexes
    .filter((index) => !context.changes.has(ids.index(table.name, index.name)) && mayBeGenerated(index, table))
    .filter((index) => added.some((subject) => displaces(subject, index)))
    .flatMap((object) => dropAndCreate({ kind: 'index', table: { name: table.name }, object }))
    .map((edit) => clauseOf(edit, context));
}

function displaces({ kind, object }: Subject, index: Index): boolean {
  const columns = columnsOf(index);
  if (kind === 'foreignKey') return object.name !== index.name && object.columns.join('\0') === columns.join('\0');
  if (kind === 'primaryKey') return covers(keyAsIndex(object), columns);
  return kind === 'index' && covers(object, columns);
}

/** Such an index is named after its key or its first column, and outlasts the key. */
function mayBeGenerated(index: Index, { foreignKeys }: Table): boolean {
  const { name, columns } = index;
  const namedSo =
    name.replace(/_\d+$/, '') === columns[0]?.name?.replace(/_\d+$/, '') ||
    /fk|foreign/i.test(name) ||
    foreignKeys.some((key) => key.name === name);
  return namedSo && isPlain(index);
}
