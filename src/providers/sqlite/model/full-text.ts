import type { View } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Table } from '../../../core/schema/table.ts';
import { memoized } from '../../../support/collections.ts';
import { moduleOf } from '../catalog/virtual-tables.ts';
import { byName, fold, namesIn } from '../syntax.ts';
import { rowidAlias, rowidNames } from '../types.ts';

/** Where a full-text table with external content reads its text. SQLite does not tell the index when that changes. */
export interface Content {
  /** The table or view that the `content` option names. */
  readonly name: string;
  /** That table, or else the tables under that view. */
  readonly tables: readonly Table[];
  readonly views: readonly View[];
  /** The folded names of the columns that the index may read. */
  readonly reads: ReadonlySet<string>;
  /** What it reads and the schema lacks. */
  readonly missing: readonly string[];
}

const relationsOf = memoized(({ tables, views, sqlObjects }: Schema) => ({
  tables: byName(tables),
  views: byName(views),
  others: byName(sqlObjects.filter(({ kind }) => kind === 'virtualTable')),
}));

export function contentOf(index: SqlObject, schema: Schema): Content | undefined {
  const { name: module, columns, options } = moduleOf(index);
  const name = options.get('content');
  if (!/^fts[45]$/.test(module) || !name) return undefined;
  const relations = relationsOf(schema);
  const key = options.get('content_rowid') ?? 'rowid';
  const sources = new Set([fold(name)]);
  const mentioned = new Set<string>();
  for (const source of sources) {
    for (const one of namesIn(relations.views.get(source)?.sql ?? '')) {
      mentioned.add(one);
      if (relations.tables.has(one) || relations.views.has(one)) sources.add(one);
    }
  }
  const tables = [...sources].flatMap((source) => relations.tables.get(source) ?? []);
  const views = [...sources].flatMap((source) => relations.views.get(source) ?? []);
  const table = relations.tables.get(fold(name));
  // FTS4 with no list of columns takes them all.
  const indexed = columns.length > 0 ? columns : (table?.columns.map((column) => column.name) ?? []);
  const present = new Set([...rowidNames, ...(table?.columns.map((column) => fold(column.name)) ?? [])]);
  const lacking = table ? [...indexed, key].filter((column) => !present.has(fold(column))) : [];
  const isAbsent = !table && views.length === 0 && !relations.others.has(fold(name));
  return {
    name,
    tables,
    views,
    reads: new Set([...[...indexed, key].map(fold), ...mentioned]),
    missing: isAbsent ? [name] : lacking.map((column) => `${name}.${column}`),
  };
}

/** The columns that are the rowids by which the index finds its rows. A new one renumbers them. */
export function rowidColumns({ tables, reads }: Content): string[] {
  if (!rowidNames.some((name) => reads.has(name))) return [];
  return tables.flatMap((table) => rowidAlias(table)?.name ?? []).map(fold);
}
