import type { Mutable } from '../../../core/schema/common.ts';
import { sqliteOptions, type Resolution } from '../../../core/schema/options/sqlite.ts';
import type { Deferral, ForeignKey, Key, KeyPart, ReferentialAction } from '../../../core/schema/table.ts';
import { canBeName } from '../syntax.ts';
import type { Cursor } from '../syntax/cursor.ts';

const actions: ReferentialAction[] = ['no action', 'restrict', 'cascade', 'set null', 'set default'];

export function readResolution(cursor: Cursor): Resolution | undefined {
  return cursor.accept('ON', 'CONFLICT') ? cursor.oneOf(sqliteOptions.key.onConflict.values) : undefined;
}

/** Reads the ON CONFLICT clause that may end a key. */
export function finishKey(cursor: Cursor, name: string | undefined, columns: readonly KeyPart[]): Key {
  const onConflict = readResolution(cursor);
  return { ...(name !== undefined && { name }), columns, ...(onConflict && { sqlite: { onConflict } }) };
}

/** The cursor holds one part of a key or an index, and nothing else. */
export function readKeyPart(cursor: Cursor): KeyPart {
  const rest: Mutable<KeyPart> = {};
  const last = cursor.last()?.keyword;
  if (cursor.remaining > 1 && (last === 'ASC' || last === 'DESC')) {
    if (last === 'DESC') rest.order = 'desc';
    cursor.shorten(1);
  }
  if (cursor.last(2)?.keyword === 'COLLATE') {
    rest.collation = cursor.last()?.value;
    cursor.shorten(2);
  }
  const isColumn = cursor.remaining === 1 && canBeName(cursor.peek()) && !cursor.at('NULL');
  return isColumn ? { name: cursor.name(), ...rest } : { sql: cursor.text, ...rest };
}

export function readNames(cursor: Cursor): string[] {
  return cursor.list().map((item) => {
    const name = item.name();
    return item.done ? name : item.fail();
  });
}

/** Reads from REFERENCES on, up to any DEFERRABLE. */
export function readForeignKey(cursor: Cursor, name: string | undefined, columns: string[]): Mutable<ForeignKey> {
  cursor.expect('REFERENCES');
  const table = cursor.name();
  const references = cursor.at('(') ? { table, columns: readNames(cursor) } : { table };
  const key: Mutable<ForeignKey> = { ...(name !== undefined && { name }), columns, references };
  for (;;) {
    if (cursor.accept('ON', 'DELETE')) key.onDelete = cursor.oneOf(actions);
    else if (cursor.accept('ON', 'UPDATE')) key.onUpdate = cursor.oneOf(actions);
    else if (cursor.accept('MATCH')) key.match = cursor.oneOf(['simple', 'full', 'partial'] as const);
    else return key;
  }
}

/** Reads [NOT] DEFERRABLE, which belongs to the last foreign key wherever it stands. False if it does not come next. */
export function readDeferral(cursor: Cursor, key: Mutable<ForeignKey> | undefined): boolean {
  const refused = cursor.accept('NOT', 'DEFERRABLE');
  if (!refused && !cursor.accept('DEFERRABLE')) return false;
  const deferral: Deferral = cursor.accept('INITIALLY') ? cursor.oneOf(['immediate', 'deferred']) : 'immediate';
  if (key && refused) delete key.deferrable;
  else if (key) key.deferrable = deferral;
  return true;
}
