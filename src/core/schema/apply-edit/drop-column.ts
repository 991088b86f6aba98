import { mentionedNames } from '../../sql/names.ts';
import { withKey } from '../common.ts';
import type { Index, Key, Table } from '../table.ts';
import { dialectFor, type EditOptions, sameName } from './lookup.ts';

/** The table without a column, and without the constraints and indexes that the server would drop with it. */
export function withoutColumn(table: Table, column: string, options: EditOptions): Table {
  const isColumn = (name: string | undefined): boolean => sameName(name, column, options);
  const mentions = (sql: string | undefined): boolean =>
    sql !== undefined &&
    mentionedNames(sql, dialectFor(options)).some(({ parts, call }) => !call && isColumn(parts.at(-1)));
  const shrinks = dialectFor(options).dropShrinksIndexes;

  function surviving<T extends Key | Index>(key: T): T[] {
    const columns = key.columns.filter((part) => !isColumn(part.name) && !mentions(part.sql));
    if (key.include?.some(isColumn) || mentions((key as Index).where)) return [];
    if (columns.length === key.columns.length) return [key];
    return shrinks && columns.length > 0 ? [{ ...key, columns }] : [];
  }

  return {
    ...withKey(table, 'primaryKey', table.primaryKey && surviving(table.primaryKey)[0]),
    columns: table.columns.filter(({ name }) => name !== column),
    uniques: table.uniques.flatMap(surviving),
    indexes: table.indexes.flatMap(surviving),
    checks: table.checks.filter(({ sql }) => !mentions(sql)),
    exclusions: table.exclusions.filter(({ sql }) => !mentions(sql)),
    foreignKeys: table.foreignKeys.filter(({ columns }) => !columns.some(isColumn)),
  };
}
