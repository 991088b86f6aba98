import type { Mutable } from '../../../core/schema/common.ts';
import type { Check, ForeignKey, Index, KeyPart, ReferentialAction } from '../../../core/schema/table.ts';
import type { Capabilities } from '../capabilities.ts';
import { sparse } from '../model/sparse.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { readExpression } from './columns.ts';
import type { Reading } from './reading.ts';

/** Reads any index, the primary key included, which is named PRIMARY. Undefined if the line is no index that we know. */
export function readIndex(cursor: Cursor, reading: Reading): Index | undefined {
  const kind = cursor.choose('primary key', 'unique key', 'fulltext key', 'spatial key', 'vector key', 'key');
  if (!kind) return undefined;
  const index: Mutable<Index> = {
    name: kind === 'primary key' ? 'PRIMARY' : cursor.value(),
    columns: [],
    unique: kind === 'unique key',
    method: /^(?:fulltext|spatial|vector)/.exec(kind)?.[0],
  };
  let understood = true;
  index.columns = cursor.list(() => {
    const part = readKeyPart(cursor, reading);
    understood &&= cursor.item() === '';
    return part;
  });
  while (readIndexOption(cursor, index));
  // Without a part such as `period WITHOUT OVERLAPS`, it would be quite another key.
  return understood ? sparse(index) : undefined;
}

function readKeyPart(cursor: Cursor, reading: Reading): KeyPart {
  const part: Mutable<KeyPart> = cursor.at('(') ? { sql: readExpression(cursor, reading) } : { name: cursor.value() };
  if (cursor.at('(')) part.length = Number(cursor.group());
  if (cursor.accept('DESC')) part.order = 'desc';
  return part;
}

function readIndexOption(cursor: Cursor, index: Mutable<Index>): boolean {
  if (cursor.accept('USING')) index.method = cursor.value().toLowerCase();
  else if (cursor.accept('COMMENT')) index.comment = cursor.value();
  else if (cursor.accept('KEY_BLOCK_SIZE', '=')) index.mysql = { ...index.mysql, keyBlockSize: cursor.value() };
  else if (cursor.accept('WITH', 'PARSER')) index.mysql = { ...index.mysql, parser: cursor.value() };
  else if (cursor.choose('invisible', 'ignored')) index.mysql = { ...index.mysql, invisible: true };
  else if (index.method === 'vector' && cursor.peek(1)?.keyword === '=') {
    const name = cursor.value().toLowerCase();
    cursor.accept('=');
    index.mysql = { ...index.mysql, options: { ...index.mysql?.options, [name]: cursor.value().toLowerCase() } };
  } else return false;
  return true;
}

/** The cursor is after CHECK. */
export function readCheck(cursor: Cursor, name: string, reading: Reading): Check {
  const sql = readExpression(cursor, reading);
  return cursor.accept('NOT', 'ENFORCED') ? { name, sql, mysql: { notEnforced: true } } : { name, sql };
}

/** The cursor is after FOREIGN KEY. */
export function readForeignKey(cursor: Cursor, name: string, { database, capabilities }: Reading): ForeignKey {
  const columns = cursor.list(() => cursor.value());
  cursor.accept('REFERENCES');
  const { schema, name: table } = cursor.dottedName();
  const action = (event: string): ReferentialAction | undefined =>
    cursor.accept('ON', event)
      ? statedAction(cursor.choose('no action', 'restrict', 'cascade', 'set null', 'set default'), capabilities)
      : undefined;
  const targets = cursor.list(() => cursor.value());
  const references = sparse({ schema: schema === database ? undefined : schema, table, columns: targets });
  return sparse({ name, columns, references, onDelete: action('DELETE'), onUpdate: action('UPDATE') });
}

/** Undefined for the action that the server gives when none is stated. */
export function statedAction(
  action: ReferentialAction | undefined,
  { noActionByDefault }: Capabilities,
): ReferentialAction | undefined {
  return action === (noActionByDefault ? 'no action' : 'restrict') ? undefined : action;
}
