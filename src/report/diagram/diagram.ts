import { nameKey, nameLabel } from '../../core/schema/common.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type ForeignKey, type KeyPart, type Table } from '../../core/schema/table.ts';

/** What a plan does to something. */
export type Status = 'added' | 'changed' | 'dropped';

export interface DiagramColumn {
  readonly name: string;
  readonly type: string;
  readonly keys: readonly ('PK' | 'FK' | 'UK')[];
  readonly notNull: boolean;
  readonly comment?: string;
  readonly status?: Status;
}

export interface DiagramTable {
  readonly label: string;
  readonly columns: readonly DiagramColumn[];
  readonly comment?: string;
  /** A table that is referred to, but is not part of the source or is filtered out. */
  readonly outside?: boolean;
  readonly status?: Status;
}

/** A foreign key. Tables and columns go by position; -1 is a column that is not drawn. */
export interface DiagramLink {
  readonly child: number;
  readonly childColumn: number;
  readonly parent: number;
  readonly parentColumn: number;
  readonly label: string;
  /** A child may have no parent. */
  readonly optional: boolean;
  /** A parent has at most one child. */
  readonly single: boolean;
  readonly status?: Status;
}

export interface Diagram {
  readonly tables: readonly DiagramTable[];
  readonly links: readonly DiagramLink[];
}

/** For the tables, columns and foreign keys of the schema that is drawn. */
export type Statuses = ReadonlyMap<Table | Column | ForeignKey, Status>;

export function toDiagram({ tables }: Pick<Schema, 'tables'>, statuses: Statuses = new Map()): Diagram {
  const drawn = tables.map((table) => drawTable(table, statuses));
  const positions = new Map(tables.map((table, index) => [nameKey(table), index]));
  const links = tables.flatMap((table, child) =>
    table.foreignKeys.map((key): DiagramLink => {
      const target = referencedTable(key);
      const parent =
        positions.get(nameKey(target)) ?? drawn.push({ label: nameLabel(target), columns: [], outside: true }) - 1;
      positions.set(nameKey(target), parent);
      const [parentColumn] = key.references.columns ?? namesOf(tables[parent]?.primaryKey?.columns);
      const own = drawn[child]?.columns ?? [];
      return {
        child,
        childColumn: own.findIndex(({ name }) => name === key.columns[0]),
        parent,
        parentColumn: drawn[parent]?.columns.findIndex(({ name }) => name === parentColumn) ?? -1,
        label: key.columns.join(', '),
        optional: own.some(({ name, notNull }) => !notNull && key.columns.includes(name)),
        single: uniqueKeys(table).some((names) => names.every((name) => key.columns.includes(name))),
        status: statuses.get(key),
      };
    }),
  );
  return { tables: drawn, links };
}

function drawTable(table: Table, statuses: Statuses): DiagramTable {
  const primary = new Set(namesOf(table.primaryKey?.columns));
  const foreign = new Set(table.foreignKeys.flatMap((key) => key.columns));
  const unique = new Set(uniqueKeys(table).flatMap((names) => (names.length === 1 ? names : [])));
  const columns = table.columns.map((column): DiagramColumn => {
    const { name, type, comment, notNull = false } = column;
    const marks = { PK: primary.has(name), FK: foreign.has(name), UK: unique.has(name) && !primary.has(name) };
    const keys = (['PK', 'FK', 'UK'] as const).filter((key) => marks[key]);
    return { name, type, keys, comment, notNull: notNull || marks.PK, status: statuses.get(column) };
  });
  return { label: nameLabel(table), columns, comment: table.comment, status: statuses.get(table) };
}

function uniqueKeys({ primaryKey, uniques, indexes }: Table): string[][] {
  const keys = [
    ...(primaryKey ? [primaryKey] : []),
    ...uniques,
    ...indexes.filter(({ unique, where }) => unique && !where),
  ];
  return keys
    .filter(({ columns }) => columns.every(({ name }) => name !== undefined))
    .map(({ columns }) => namesOf(columns));
}

function namesOf(parts: readonly KeyPart[] = []): string[] {
  return parts.flatMap(({ name }) => name ?? []);
}
