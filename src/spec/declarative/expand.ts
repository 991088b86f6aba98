import { resolve } from 'node:path';
import type { Grant, View } from '../../core/schema/objects.ts';
import { conversionHints } from '../../core/schema/table.ts';
import type { Column, ForeignKey, Index, Key, KeyPart, ReferenceRows, Table } from '../../core/schema/table.ts';
import { childOf, isList, type YamlPath, type YamlValue } from '../yaml/value.ts';
import { isTrue } from './decode.ts';
import type { ColumnReference, WithWrittenParts, WrittenRows, WrittenTable, WrittenView } from './written.ts';

/** Moves constraints that are written on columns to their table, ahead of those that it lists. */
export function expandTable(written: WrittenTable, folder: string): Table {
  const { primaryKey, rows, ...rest } = written;
  const keyColumns: KeyPart[] = [];
  const uniques: Key[] = [];
  const foreignKeys: ForeignKey[] = [];
  const columns = written.columns.map((entry): Column => {
    if (!entry.primaryKey && !entry.unique && !entry.references && !entry.using) return entry as Column;
    const { primaryKey: inKey, unique, references, using = [], ...column } = entry;
    if (inKey) keyColumns.push({ name: column.name });
    if (unique) uniques.push({ columns: [{ name: column.name }] });
    if (references) foreignKeys.push(expandReference(column.name, references));
    return { ...column, ...conversionHints(using) };
  });
  for (const key of written.uniques) uniques.push(expandKey<Key>(key));
  for (const { references, ...key } of written.foreignKeys) {
    const { external, ...target } = references;
    foreignKeys.push({ ...key, references: target });
  }
  const key = primaryKey ? expandKey<Key>(primaryKey) : keyColumns.length > 0 && { columns: keyColumns };
  return {
    ...rest,
    columns,
    ...(key && { primaryKey: key }),
    uniques,
    foreignKeys,
    indexes: written.indexes.map(expandIndex),
    ...(rows && { rows: expandRows(rows, folder) }),
  };
}

export function expandView({ indexes, ...view }: WrittenView): View {
  return indexes ? { ...view, indexes: indexes.map(expandIndex) } : view;
}

export function expandGrant(grant: Grant): Grant {
  const lower = (words: readonly string[]): string[] => words.map((word) => word.toLowerCase());
  const { on, privileges, grantable } = grant;
  return {
    ...grant,
    on: on.toLowerCase(),
    privileges: lower(privileges),
    ...(grantable && { grantable: lower(grantable) }),
  };
}

function expandReference(from: string, { schema, table, column, external, ...rules }: ColumnReference): ForeignKey {
  const references = {
    ...(schema !== undefined && { schema }),
    table,
    ...(column !== undefined && { columns: [column] }),
  };
  return { ...rules, columns: [from], references };
}

function expandKey<Keyed extends Key | Index>(key: WithWrittenParts<Keyed>): Keyed {
  const columns = key.columns.map((part) =>
    part.length === undefined ? part : { ...part, length: Number(part.length) },
  );
  return { ...key, columns } as unknown as Keyed;
}

function expandIndex(written: WithWrittenParts<Index>): Index {
  const index = expandKey<Index>(written);
  return index.method === undefined ? index : { ...index, method: index.method.toLowerCase() };
}

function expandRows({ values, ...rows }: WrittenRows, folder: string): ReferenceRows {
  return {
    ...rows,
    ...(rows.file !== undefined && { file: resolve(folder, rows.file) }),
    ...(values && { values: values.map((row) => Object.entries(row)) }),
  };
}

/** Where a part of an expanded table was written. */
export function writtenPath(table: YamlValue | undefined, path: YamlPath): YamlPath {
  const [list, index, ...rest] = path;
  const columns = childOf(table, 'columns');
  const marked = (key: string, test: (value: YamlValue | undefined) => boolean): number[] =>
    isList(columns) ? columns.flatMap((column, at) => (test(childOf(column, key)) ? [at] : [])) : [];

  if (list === 'primaryKey' && childOf(table, list) == null) return ['columns', marked(list, isTrue)[0] ?? 0, list];
  if (typeof index !== 'number' || (list !== 'uniques' && list !== 'foreignKeys')) return path;
  const key = list === 'uniques' ? 'unique' : 'references';
  const onColumns = marked(key, list === 'uniques' ? isTrue : (value) => value != null);
  const column = onColumns[index];
  if (column === undefined) return [list, index - onColumns.length, ...rest];
  const [first, second] = rest;
  const inner = first === 'references' ? (second === 'columns' ? 'column' : second) : first;
  return inner === undefined || inner === 'columns' ? ['columns', column, key] : ['columns', column, key, inner];
}
