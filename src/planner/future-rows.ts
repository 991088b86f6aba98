import { nameKey, nameLabel, type QualifiedName } from '../core/schema/common.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Column, Table } from '../core/schema/table.ts';
import { indexBy, memoized } from '../support/collections.ts';
import { isBackfilled } from './hints/marks.ts';
import type { PlanContext } from './rule.ts';
import type { DataCheck } from './step.ts';

/** How an engine spells what a data check needs. */
export interface RowSyntax {
  /** What the table has without listing it, and a hint may read. */
  readonly hiddenColumns?: readonly string[];
  identifier(name: string): string;
  table(name: QualifiedName): string;
  /** SQL for `value` once it is stored in `to`: cast and collated. `from` is absent for a new or generated column. */
  stored(value: string, to: Column, from: Column | undefined): string;
}

/** A table's rows, ready for a data check. */
export interface Rows extends Pick<DataCheck, 'from' | 'keys'> {
  /** The table's label. */
  readonly label: string;
  /** The quoted name that `from` gives the rows, which is the table's new one. */
  readonly alias: string;
  readonly syntax: RowSyntax;
}

type Context = Pick<PlanContext, 'schemas' | 'renames'>;

const tablesByName = memoized(({ tables }: Schema) => indexBy(tables, nameKey));

export function findTable(schema: Schema, name: QualifiedName): Table | undefined {
  return tablesByName(schema).get(nameKey(name));
}

/** The table of this name in the default schema, on both sides of the plan. */
export function findOnBothSides(name: string, { schemas }: Pick<Context, 'schemas'>): [live?: Table, desired?: Table] {
  return [findTable(schemas.live, { name }), findTable(schemas.desired, { name })];
}

/** The rows with the values that they have now, under the new names. Undefined for a table that is not there yet. */
export function presentRows(name: QualifiedName, { schemas, renames }: Context, syntax: RowSyntax): Rows | undefined {
  const live = findTable(schemas.live, name);
  if (!live) return undefined;
  const alias = syntax.identifier(name.name);
  const oldName = (column: Column): string => renames.oldPartName('column', name, column.name);
  let from = `${syntax.table({ schema: name.schema, name: renames.oldName(name) })} AS ${alias}`;
  if (live.columns.some((column) => oldName(column) !== column.name)) {
    from = select(
      live.columns.map((column) => [column.name, syntax.identifier(oldName(column))]),
      from,
      alias,
      syntax,
    );
  }
  return { label: nameLabel(name), alias, from, keys: keysOf(live, live, syntax), syntax };
}

/**
 * The rows as the plan will leave them, read from the table as it is now: converted, filled and recomputed.
 * A new auto-increment column reads as NULL. Undefined for a table that is not there yet.
 */
export function futureRows(name: QualifiedName, context: Context, syntax: RowSyntax): Rows | undefined {
  const present = presentRows(name, context, syntax);
  const live = findTable(context.schemas.live, name);
  const desired = findTable(context.schemas.desired, name);
  if (!present || !live || !desired) return present;
  const before = indexBy(live.columns, (column) => column.name);
  const wanted = new Set(desired.columns.map((column) => column.name));
  // Columns that go stay readable, since a backfill may draw on them.
  const columns = [...desired.columns, ...live.columns.filter((column) => !wanted.has(column.name))];

  let { from } = present;
  const layer = (valueOf: (column: Column, old: Column | undefined) => string | undefined): void => {
    const values = columns.map((column): [string, string] => [
      column.name,
      valueOf(column, before.get(column.name)) ?? syntax.identifier(column.name),
    ]);
    if (values.some(([column, value]) => value !== syntax.identifier(column)))
      from = select(values, from, present.alias, syntax);
  };
  layer((column, old) => {
    if (!old) return syntax.stored(column.backfill === undefined ? defaultSql(column) : 'NULL', column, undefined);
    return column.generated
      ? undefined
      : syntax.stored(column.using === undefined ? syntax.identifier(column.name) : `(${column.using})`, column, old);
  });
  layer((column, old) =>
    isBackfilled(old, column)
      ? `COALESCE(${syntax.identifier(column.name)}, ${syntax.stored(`(${column.backfill})`, column, undefined)})`
      : undefined,
  );
  for (const due of generations(desired.columns)) {
    layer((column, old) =>
      column.generated && due.has(column) && (from !== present.from || column.generated.sql !== old?.generated?.sql)
        ? syntax.stored(`(${column.generated.sql})`, column, undefined)
        : undefined,
    );
  }
  return { ...present, from, keys: keysOf(live, desired, syntax) };
}

/** The generated columns, in sets that each read only those of earlier sets. */
function generations(columns: readonly Column[]): Set<Column>[] {
  const sets: Set<Column>[] = [];
  const words = (text = ''): string =>
    ` ${text
      .toLowerCase()
      .split(/[^\p{L}\p{N}_]+/u)
      .join(' ')} `;
  for (let waiting = columns.filter(({ generated }) => generated); waiting.length > 0;) {
    const ready = waiting.filter((column) =>
      waiting.every((other) => other === column || !words(column.generated?.sql).includes(words(other.name))),
    );
    // What looks like a cycle is a function or a string that is spelled like a column.
    const due = new Set(ready.length > 0 ? ready : waiting.slice(0, 1));
    sets.push(due);
    waiting = waiting.filter((column) => !due.has(column));
  }
  return sets;
}

function defaultSql(column: Column): string {
  return column.default && 'sql' in column.default && !column.autoIncrement ? `(${column.default.sql})` : 'NULL';
}

function select(
  values: readonly (readonly [string, string])[],
  from: string,
  alias: string,
  syntax: RowSyntax,
): string {
  const hidden = syntax.hiddenColumns?.map((name) => [name, name] as const) ?? [];
  const list = [...hidden, ...values].map(([name, sql]) => `${sql} AS ${syntax.identifier(name)}`);
  return `(SELECT ${list.join(', ')} FROM ${from}) AS ${alias}`;
}

function keysOf(live: Table, desired: Table, syntax: RowSyntax): DataCheck['keys'] {
  const key = live.primaryKey ?? live.uniques[0];
  const names =
    key?.columns.flatMap((part) => part.name ?? []) ?? desired.columns.slice(0, 1).map((column) => column.name);
  return names.map((label) => ({ label, sql: syntax.identifier(label) }));
}
