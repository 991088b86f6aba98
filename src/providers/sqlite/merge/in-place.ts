import type { Change } from '../../../planner/rule.ts';
import type { Work } from '../../../planner/step.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { hasRemarks } from '../catalog/remarks.ts';
import { defaultValue } from '../model/defaults.ts';
import { expressionsOf, singleQuoted } from '../model/expressions.ts';
import { risksOf } from '../hazards.ts';
import type { BodyNode, ConstraintNode, Context } from '../nodes.ts';
import { canBeAdded } from '../render/alter.ts';
import { tableChangesOf } from '../rules/table-changes.ts';
import { fold, namesIn } from '../syntax.ts';
import { applicationNames } from '../reconcile/warnings.ts';

/** The ALTER TABLE statements that make all these changes to a table. Undefined if there are none that are safe. */
export function alterInPlace(
  changes: readonly Change<BodyNode>[],
  live: Table,
  table: Table,
  context: Context,
): Work | undefined {
  const added: Column[] = [];
  const dropped: Column[] = [];
  const constraints: ConstraintNode[] = [];
  for (const { action, from, to } of changes) {
    if (action === 'create' && to.kind === 'column') added.push(to.definition.object);
    else if (action === 'create' && to.kind === 'constraint') constraints.push(to);
    else if (action === 'drop' && from.kind === 'column') dropped.push(from.definition.object);
    else return undefined;
  }
  const clauses = constraints.map((node) => clauseOf(node, added));
  if (!added.every(fitsExistingRows) || clauses.includes(undefined) || !canDrop(dropped, live, context))
    return undefined;
  const scans =
    clauses.some((clause) => clause?.subject.kind === 'check') ||
    added.some(({ generated, notNull }) => table.sqlite?.strict || (generated && notNull));
  const compiles = scans || added.some(({ generated, collation }) => generated ?? collation);
  if (compiles && needsApplication(table, context)) return undefined;

  const { target } = context;
  const operations = [
    ...added.flatMap((object) => [
      toOperation({ action: 'create', subject: { kind: 'column', table, object } }, target),
      ...clauses.flatMap((clause) =>
        clause?.column === object
          ? [toOperation({ action: 'create', subject: clause.subject }, target, { joinsPrevious: true })]
          : [],
      ),
    ]),
    ...dropped.map((object) => toOperation({ action: 'drop', subject: { kind: 'column', table, object } }, target)),
  ];
  if (dropped.some(({ generated }) => !generated || generated.stored))
    return { operations, ...risksOf('rewrites-table', table.name, 'rewrites every row', context) };
  return { operations, ...(scans && risksOf('scans-table', table.name, 'checks every row', context)) };
}

function fitsExistingRows(column: Column, index: number, added: readonly Column[]): boolean {
  if (!canBeAdded(column) || column.backfill !== undefined) return false;
  if (!column.generated) return !column.notNull || fold(defaultValue(column)) !== 'null';
  const inputs = namesIn(column.generated.sql);
  return !added.slice(index).some(({ name }) => inputs.has(fold(name)));
}

/** A check or a foreign key can come as a clause of the last new column that it uses. */
function clauseOf(
  { definition }: ConstraintNode,
  added: readonly Column[],
): { column: Column; subject: Subject } | undefined {
  const { table, object } = definition;
  if ('sql' in object) {
    const names = namesIn(object.sql);
    const column = added.findLast(({ name }) => names.has(fold(name)));
    return column && { column, subject: { kind: 'check', table, object } };
  }
  if (!('references' in object) || object.columns.length > 1) return undefined;
  const column = added.find(
    ({ name, default: value, generated }) => name === object.columns[0] && !value && !generated,
  );
  return column && { column, subject: { kind: 'foreignKey', table, object } };
}

/**
 * DROP COLUMN rewrites the table for each column, stops at any view or trigger that does not compile just then, and
 * takes a comma in a comment for the end of a column.
 */
function canDrop(dropped: readonly Column[], from: Table, context: Context): boolean {
  if (dropped.length === 0) return true;

  return dropped.length === 1 && !hasRemarks(from) && !tableChangesOf(context).dropsViewsOrTriggers;
}

/** ADD COLUMN compiles all the table's expressions to check the rows, and our build of SQLite may be unable to. */
function needsApplication(table: Table, { catalog }: Context): boolean {
  if (expressionsOf(table).some((sql) => singleQuoted(sql, table) !== sql)) return true;
  return catalog.details !== undefined && applicationNames(table, catalog.details.builtins).length > 0;
}
