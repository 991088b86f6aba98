import type { View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Index } from '../../../core/schema/table.ts';
import { trimSql } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';
import { readKeyPart, readNames } from './clauses.ts';

export function readIndex(sql: string): { readonly table: string; readonly index: Index } {
  const cursor = new Cursor(sql);
  const unique = cursor.oneOf(['create index', 'create unique index']) !== 'create index';
  cursor.accept('IF', 'NOT', 'EXISTS');
  const name = cursor.lastName();
  cursor.expect('ON');
  const table = cursor.name();
  const columns = cursor.list().map(readKeyPart);
  if (!cursor.done) cursor.expect('WHERE');
  return { table, index: { name, columns, ...(unique && { unique }), ...(!cursor.done && { where: cursor.text }) } };
}

export function readView(sql: string): View {
  const cursor = new Cursor(sql);
  cursor.expect('CREATE', 'VIEW');
  const name = cursor.lastName();
  const columns = cursor.at('(') && readNames(cursor).map((column) => ({ name: column }));
  cursor.expect('AS');
  return { name, ...(columns && { columns }), sql: cursor.text };
}

/** Reads a trigger or a virtual table. The statement comes back as SQLite stores it: with no IF NOT EXISTS or schema. */
export function readSqlObject(sql: string): SqlObject {
  const cursor = new Cursor(trimSql(sql));
  const head = cursor.oneOf(['create trigger', 'create virtual table']);
  cursor.accept('IF', 'NOT', 'EXISTS');
  if (cursor.peek(1)?.keyword === '.') cursor.skip(2);
  const stored = `${head.toUpperCase()} ${cursor.text}`;
  const name = cursor.name();
  if (head === 'create virtual table') return { kind: 'virtualTable', name, sql: stored };
  while (!cursor.done && !cursor.accept('ON')) cursor.skip(1);
  return { kind: 'trigger', name, table: cursor.lastName(), sql: stored };
}
