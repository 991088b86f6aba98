import type { Schema } from '../../core/schema/schema.ts';
import type { Table } from '../../core/schema/table.ts';
import type { SqlDialect } from '../../core/sql/dialect.ts';
import { mentionedNames, renameIdentifiers } from '../../core/sql/names.ts';
import { findTable } from '../future-rows.ts';
import type { Sides } from '../rule.ts';

/** Puts present names in the SQL of a table's hints, which may call a column by its former one. */
export class FormerNames {
  readonly #table: Table;
  readonly #sides: Sides;
  readonly #dialect: SqlDialect;

  constructor(table: Table, sides: Sides, dialect: SqlDialect) {
    this.#table = table;
    this.#sides = sides;
    this.#dialect = dialect;
  }

  /** A former name that another column has taken means that column, unless `first` has it. */
  follow(sql: string, first: ReadonlyMap<string, string> = new Map()): string {
    const names = this.#table.columns.flatMap(({ name, renamedFrom }) =>
      renamedFrom === undefined || this.isTaken(renamedFrom) ? [] : [[renamedFrom, name] as const],
    );
    return this.#rename(sql, new Map([...names, ...first]));
  }

  /** Whether a column has this name once the plan's renames are done. */
  isTaken(name: string): boolean {
    const tables = [this.#table, findTable(this.#sides.live, this.#table)];
    return tables.some((table) => table?.columns.some((column) => column.name === name));
  }

  /** Whether the SQL reads the table's column of this name. */
  reads(sql: string, column: string): boolean {
    return this.#rename(sql, new Map([[column, `${column}_`]])) !== sql;
  }

  /** In a subquery, a name is the table's own only if nothing else that the SQL reads can have it. */
  #rename(sql: string, names: ReadonlyMap<string, string>): string {
    return renameIdentifiers(
      sql,
      this.#dialect,
      names,
      (name, qualifier, inSubquery) => !inSubquery || qualifier === this.#table.name || !this.#isShared(name, sql),
    );
  }

  #isShared(column: string, sql: string): boolean {
    const mentioned = new Set(mentionedNames(sql, this.#dialect).map(({ parts }) => parts.at(-1)?.toLowerCase()));
    const isRead = ({ name }: { readonly name: string }): boolean => mentioned.has(name.toLowerCase());
    const isNamedSo = ({ name }: { readonly name: string }): boolean => name.toLowerCase() === column.toLowerCase();
    const mayHaveIt = (schema: Schema): boolean =>
      schema.views.some(isRead) ||
      schema.tables
        .filter((table) => isRead(table) && table !== findTable(schema, this.#table))
        .some((table) => isNamedSo(table) || table.columns.some(isNamedSo));
    return mayHaveIt(this.#sides.live) || mayHaveIt(this.#sides.desired);
  }
}

/** The spec with present names in each `backfill`. It has no `using`, until the planner has chosen those that act. */
export function withBackfillsOnly(sides: Sides, dialect: SqlDialect): Schema {
  const tables = sides.desired.tables.map((table) => {
    if (!table.columns.some(({ backfill, using, usingFrom }) => backfill ?? using ?? usingFrom)) return table;
    const names = new FormerNames(table, sides, dialect);
    const columns = table.columns.map(({ using, usingFrom, ...column }) =>
      column.backfill === undefined ? column : { ...column, backfill: names.follow(column.backfill) },
    );
    return { ...table, columns };
  });
  return { ...sides.desired, tables };
}
