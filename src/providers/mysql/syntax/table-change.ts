import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Token } from '../../../core/sql/token.ts';
import { Cursor } from './cursor.ts';

/** A hand-written statement for which the server makes a table's definition anew. */
export interface TableChange {
  readonly sql: string;
  readonly table: QualifiedName;
  /** What follows the name in an ALTER TABLE. Empty in a statement about an index. */
  readonly clauses: readonly Token[];
}

export function parseTableChange(sql: string): TableChange | undefined {
  if (!/\b(?:alter|index)\b/i.test(sql.slice(0, 4096))) return undefined;
  const cursor = new Cursor(sql);
  if (cursor.tokens.slice(0, -1).some(({ keyword }) => keyword === ';')) return undefined;
  if (cursor.accept('ALTER')) {
    while (cursor.choose('online', 'ignore'));
    if (!cursor.accept('TABLE')) return undefined;
    cursor.accept('IF', 'EXISTS');
    return { sql, table: cursor.dottedName(), clauses: cursor.tokens.slice(cursor.index) };
  }
  if (!cursor.choose('create or replace', 'create', 'drop')) return undefined;
  cursor.choose('unique', 'fulltext', 'spatial');
  if (!cursor.accept('INDEX')) return undefined;
  cursor.until(({ keyword }) => keyword === 'ON');
  return cursor.accept('ON') ? { sql, table: cursor.dottedName(), clauses: [] } : undefined;
}

export function tableChangeOf(operation: ServerOperation | undefined): TableChange | undefined {
  return operation?.type === 'RUN_SQL' ? parseTableChange(operation.text('/SQL_P/SQL') ?? '') : undefined;
}
