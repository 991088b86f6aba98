import type { Plan, PlannedChange } from '../../planner/plan.ts';
import { applyRenames } from '../../core/schema/apply-renames.ts';
import { nameKey } from '../../core/schema/common.ts';
import { findRenames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type ForeignKey, type Table } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { indexBy } from '../../support/collections.ts';
import { toDiagram, type Diagram, type Status } from './diagram.ts';

type Marks = Map<Table | Column | ForeignKey, Status>;

/** The schema that a plan leads to, together with what it drops. */
export function planDiagram(from: Schema, to: Schema, plan: Plan): Diagram {
  const before = indexBy(applyRenames(from, findRenames(to, from), dialectOf(plan.server.provider)).tables, nameKey);
  const changes = indexBy(
    plan.changes.filter(({ identity }) => identity.kind === 'table'),
    ({ identity }) => nameKey(identity),
  );
  const marks: Marks = new Map();
  const whole = (table: Table, status: Status): Table => {
    for (const object of [table, ...table.foreignKeys]) marks.set(object, status);
    return table;
  };
  const staying = to.tables.map((table) => {
    const change = changes.get(nameKey(table));
    if (!change) return table;
    return change.action === 'create'
      ? whole(table, 'added')
      : overlay(before.get(nameKey(table)) ?? table, table, change, marks);
  });
  const dropped = [...before.values()].filter((table) => changes.get(nameKey(table))?.action === 'drop');
  return toDiagram({ tables: [...staying, ...dropped.map((table) => whole(table, 'dropped'))] }, marks);
}

function overlay(old: Table, table: Table, { parts }: PlannedChange, marks: Marks): Table {
  const partsOf = (column: Column): PlannedChange[] =>
    parts.filter(({ identity }) => identity.kind === 'column' && identity.name === column.name);
  const does = (action: string, column: Column): boolean =>
    partsOf(column).some((part) => part.kind === 'column' && part.action === action);
  for (const column of table.columns) {
    if (partsOf(column).length > 0) marks.set(column, does('create', column) ? 'added' : 'changed');
  }
  const droppedColumns = old.columns.filter((column) => does('drop', column));
  const droppedKeys = missingFrom(table, old);
  for (const object of [...droppedColumns, ...droppedKeys]) marks.set(object, 'dropped');
  for (const key of missingFrom(old, table)) marks.set(key, 'added');
  const both = {
    ...table,
    columns: [...table.columns, ...droppedColumns],
    foreignKeys: [...table.foreignKeys, ...droppedKeys],
  };
  marks.set(both, 'changed');
  return both;
}

/** The foreign keys of `table` that join nothing that `other` joins. */
function missingFrom(other: Table, table: Table): ForeignKey[] {
  const ends = (key: ForeignKey): string => [nameKey(referencedTable(key)), ...key.columns].join('\0');
  const known = new Set(other.foreignKeys.map(ends));
  return table.foreignKeys.filter((key) => !known.has(ends(key)));
}
