import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { optionTables } from '../../core/schema/options/engine-options.ts';
import type { Table } from '../../core/schema/table.ts';
import { groupBy, indexBy, memoized } from '../../support/collections.ts';
import type { EngineName } from '../../support/engines.ts';
import { didYouMean } from '../../support/suggest.ts';

/** Suggestions compare a name with every table's, so a spec in which all are wrong gets only the first few. */
const MAX_SUGGESTIONS = 50;
/** Engine options by which a table gets columns that it does not list. */
const LENDING_OPTIONS = ['inherits', 'partitionOf', 'ofType'];

/** Finds the table that a name means. Without a connection, the default schema is not known. */
export class TableFinder {
  readonly #byKey: Map<string, Table>;
  readonly #byName: Map<string, Table[]>;
  readonly #schemas: Set<string | undefined>;
  #suggestions = 0;

  constructor(tables: readonly Table[]) {
    this.#byKey = indexBy(tables, nameKey);
    this.#byName = groupBy(tables, ({ name }) => name);
    this.#schemas = new Set(tables.map(({ schema }) => schema));
  }

  /** The table of that name, or the one that it is if a schema that only one side states is the default one. */
  find(wanted: QualifiedName): Table | undefined {
    const exact = this.#byKey.get(nameKey(wanted));
    if (exact) return exact;
    if (wanted.schema === undefined) {
      return this.#byKey.get(nameKey({ ...wanted, schema: 'public' })) ?? this.#byName.get(wanted.name)?.[0];
    }
    return wanted.schema === 'public' ? this.#byKey.get(nameKey({ name: wanted.name })) : undefined;
  }

  /** Whether the spec would be expected to have the table: it says nothing of other schemas. */
  covers({ schema }: QualifiedName): boolean {
    return schema === undefined || this.#schemas.has(schema) || (schema === 'public' && this.#schemas.has(undefined));
  }

  suggest({ name }: QualifiedName): string | undefined {
    const dot = name.indexOf('.');
    const parts = { schema: name.slice(0, dot), name: name.slice(dot + 1) };
    if (dot > 0 && this.find(parts)) return `Write schema: ${parts.schema} and table: ${parts.name}.`;
    if (dot > 0 && this.#byName.has(parts.schema)) return `Write { table: ${parts.schema}, column: ${parts.name} }.`;
    const elsewhere = this.#byName.get(name)?.[0];
    if (elsewhere)
      return `The spec has it in ${elsewhere.schema === undefined ? 'the default schema' : elsewhere.schema}.`;
    return this.#suggestions++ < MAX_SUGGESTIONS ? didYouMean(name, this.#byName.keys()) : undefined;
  }
}

const columnNames = memoized(({ columns }: Table) => new Set(columns.map(({ name }) => name)));

export function lacksColumn(table: Table, column: string): boolean {
  // An empty name stands for one that was reported as missing.
  if (column === '') return false;
  if (table.columns.length <= 32) return !table.columns.some(({ name }) => name === column) && listsAllColumns(table);
  return !columnNames(table).has(column) && listsAllColumns(table);
}

export function listsAllColumns(table: Table): boolean {
  const engines = Object.keys(optionTables) as EngineName[];
  return !engines.some((engine) => LENDING_OPTIONS.some((option) => option in (table[engine] ?? {})));
}

export function columnHint(table: Table, column: string): string {
  const names = table.columns.slice(0, 2000).map(({ name }) => name);
  if (column.includes(',')) return `Write several columns as a list: [${column}].`;
  const [, first, order] = /^(\S+) (asc|desc)$/i.exec(column) ?? [];
  if (order) return `Write { name: ${first}, order: ${order.toLowerCase()} }.`;
  if (column.includes('(')) return `For an expression, write { sql: ${column} }.`;
  if (names.length === 0) return 'The table lists no columns.';
  return (
    didYouMean(column, names) ?? `Its columns are ${names.slice(0, 12).join(', ')}${names.length > 12 ? '...' : '.'}`
  );
}
