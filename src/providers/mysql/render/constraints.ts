import {
  referencedTable,
  type Check,
  type ForeignKey,
  type Index,
  type Key,
  type KeyPart,
} from '../../../core/schema/table.ts';
import type { Capabilities } from '../capabilities.ts';
import { keyAsIndex } from '../model/indexes.ts';
import { enclosed, identifier, identifierList, literal, qualified, words } from '../syntax.ts';

export function keyPartsSql(parts: readonly KeyPart[]): string {
  const texts = parts.map(({ name, sql = '', length, order }) =>
    words(
      `${name === undefined ? enclosed(sql) : identifier(name)}${length ? `(${length})` : ''}`,
      order?.toUpperCase(),
    ),
  );
  return `(${texts.join(', ')})`;
}

/** `UNIQUE`, `FULLTEXT`, `SPATIAL`, `VECTOR` or nothing. */
export function indexKind({ unique, method }: Index): string {
  if (method === 'fulltext' || method === 'vector') return method.toUpperCase();
  return method === 'spatial' || method === 'rtree' ? 'SPATIAL' : unique ? 'UNIQUE' : '';
}

export function visibilitySql(invisible: boolean | undefined, { ignoredIndexes }: Capabilities): string {
  if (ignoredIndexes) return invisible ? 'IGNORED' : 'NOT IGNORED';
  return invisible ? 'INVISIBLE' : 'VISIBLE';
}

/** The parts, and the options that follow them. */
export function indexBodySql({ columns, method, comment, mysql = {} }: Index, has: Capabilities): string {
  return words(
    keyPartsSql(columns),
    (method === 'btree' || method === 'hash') && `USING ${method.toUpperCase()}`,
    mysql.keyBlockSize && `KEY_BLOCK_SIZE = ${Number(mysql.keyBlockSize)}`,
    mysql.parser && `WITH PARSER ${identifier(mysql.parser)}`,
    comment && `COMMENT ${literal(comment)}`,
    mysql.invisible && visibilitySql(true, has),
    ...Object.entries(mysql.options ?? {}).map(([name, value]) => `${identifier(name)} = ${literal(value)}`),
  );
}

export function indexSql(index: Index, has: Capabilities, condition?: string | false): string {
  return words(indexKind(index), 'INDEX', condition, index.name && identifier(index.name), indexBodySql(index, has));
}

export function primaryKeySql(key: Key, has: Capabilities): string {
  return `PRIMARY KEY ${indexBodySql(keyAsIndex(key), has)}`;
}

export function checkSql({ name, sql, mysql }: Check): string {
  return words(
    name && `CONSTRAINT ${identifier(name)}`,
    `CHECK ${enclosed(sql)}`,
    mysql?.notEnforced && 'NOT ENFORCED',
  );
}

export function foreignKeySql(key: ForeignKey): string {
  const { name, columns, references, onDelete, onUpdate } = key;
  return words(
    name && `CONSTRAINT ${identifier(name)}`,
    `FOREIGN KEY ${identifierList(columns)} REFERENCES ${qualified(referencedTable(key))}`,
    references.columns && identifierList(references.columns),
    onDelete && `ON DELETE ${onDelete.toUpperCase()}`,
    onUpdate && `ON UPDATE ${onUpdate.toUpperCase()}`,
  );
}
