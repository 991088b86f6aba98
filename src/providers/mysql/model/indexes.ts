import type { Index, Key, Table } from '../../../core/schema/table.ts';
import { sameSql } from '../syntax.ts';
import { sparse } from './sparse.ts';

/** MySQL keeps no difference between a unique constraint and a unique index. */
export function keyAsIndex({ name = '', columns, comment, mysql }: Key): Index {
  return sparse({
    name,
    columns,
    unique: true,
    method: mysql?.method,
    comment,
    mysql: { keyBlockSize: mysql?.keyBlockSize },
  });
}

/** All the table's indexes, with its primary key first, under the name PRIMARY. */
export function allIndexes({ primaryKey, indexes }: Table): readonly Index[] {
  return primaryKey ? [keyAsIndex({ ...primaryKey, name: 'PRIMARY' }), ...indexes] : indexes;
}

/** Whether a foreign key on these columns can use the index. */
export function covers({ columns: parts, method }: Index, columns: readonly string[]): boolean {
  return (
    method !== 'fulltext' &&
    method !== 'spatial' &&
    columns.every((name, place) => parts[place]?.name === name && !parts[place].length)
  );
}

/** Whether it has the form of an index that the server makes for a foreign key. */
export function isPlain({ columns, unique, method, comment, mysql }: Index): boolean {
  return (
    !unique &&
    !method &&
    !comment &&
    !mysql &&
    columns.every(({ name, length, order }) => name !== undefined && !length && !order)
  );
}

export function columnsOf({ columns }: Pick<Index, 'columns'>): string[] {
  return columns.flatMap(({ name }) => name ?? []);
}

export function sameParts({ columns: a }: Pick<Index, 'columns'>, { columns: b }: Pick<Index, 'columns'>): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, sql, length, order }, place) => {
      const other = b[place];
      return name === other?.name && length === other?.length && order === other?.order && sameSql(sql, other?.sql);
    })
  );
}
