import { findTable, futureRows, presentRows, type Rows, type RowSyntax } from '../../../planner/future-rows.ts';
import { isBackfilled } from '../../../planner/hints/marks.ts';
import type { PlanContext } from '../../../planner/rule.ts';
import { emptySchema } from '../../../core/schema/schema.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { defaultValue } from '../model/defaults.ts';
import { singleQuoted } from '../model/expressions.ts';
import { byName, fold, namesIn, quote } from '../syntax.ts';
import { affinityOf, rowidNames } from '../types.ts';
import { withAffinity } from './conversion.ts';

export type RowSource = Pick<PlanContext, 'schemas' | 'renames'> & Partial<Pick<PlanContext, 'hints'>>;

/** The rows that a live table holds now. */
export function rowsBefore(table: Table, source: RowSource): Rows {
  return existing(presentRows(table, source, syntaxFor(table, source)), table);
}

/** The rows that a live table would hold with this definition. */
export function rowsAfter(table: Table, source: RowSource): Rows {
  const columns = table.columns.map((column) => ({
    ...column,
    default: column.default && { sql: defaultValue(column) },
    generated: column.generated && { sql: singleQuoted(column.generated.sql, table) },
  }));
  const schemas = { live: source.schemas.live, desired: { ...emptySchema, tables: [{ ...table, columns }] } };
  return existing(futureRows(table, { ...source, schemas }, syntaxFor(table, source)), table);
}

function existing(rows: Rows | undefined, { name }: Table): Rows {
  if (!rows) throw new Error(`The table ${name} has no rows to check.`);
  return rows;
}

function syntaxFor(table: Table, { schemas }: RowSource): RowSyntax {
  const live = findTable(schemas.live, table) ?? table;
  const taken = byName([...live.columns, ...table.columns]);
  return {
    hiddenColumns: live.sqlite?.withoutRowid ? [] : rowidNames.filter((name) => !taken.has(name)),
    identifier: quote,
    table: ({ name }) => quote(name),
    stored(value, to, from) {
      if (to === from) return value;
      const affinity = affinityOf(to, table);
      const isSame = from && value === quote(to.name) && affinity === affinityOf(from, live);
      const stored = isSame ? value : withAffinity(value, affinity);
      return isSame && collationOf(from) === collationOf(to) ? stored : `${stored} COLLATE ${quote(collationOf(to))}`;
    },
  };
}

function collationOf({ collation = 'binary' }: Column): string {
  return fold(collation);
}

/** The folded names of the columns that are new, or whose values will differ or compare differently. */
export function changedColumns(from: Table, to: Table): Set<string> {
  const before = byName(from.columns);
  const differs = (column: Column): boolean => {
    const old = before.get(fold(column.name));
    if (!old || column.using !== undefined || isBackfilled(old, column)) return true;
    if (column.generated && column.generated.sql !== old.generated?.sql) return true;
    return affinityOf(column, to) !== affinityOf(old, from) || collationOf(column) !== collationOf(old);
  };
  const changed = new Set(to.columns.filter(differs).map(({ name }) => fold(name)));
  const derived = to.columns.filter(
    ({ generated }) => generated && [...namesIn(generated.sql)].some((name) => changed.has(name)),
  );
  return new Set([...changed, ...derived.map(({ name }) => fold(name))]);
}
