import { compareText } from '../../support/collections.ts';
import { nameKey, type QualifiedName } from './common.ts';
import type { Schema } from './schema.ts';
import type { Table } from './table.ts';

type Data = Readonly<Record<string, unknown>>;

/** Lists whose order means nothing. */
const UNORDERED = new Set(['tables', 'views', 'indexes', 'uniques', 'checks', 'foreignKeys']);
/** Lists whose items may say how to make a change, which is no part of what they are. */
const HINTED = new Set(['tables', 'columns', 'indexes']);
const HINTS = new Set(['renamedFrom', 'backfill', 'using', 'usingFrom']);

/** Whether the two are the same to the letter. If not, they may still mean the same: only a plan can tell. */
export function sameSchema(a: Schema, b: Schema): boolean {
  return sameValue(a, b, '');
}

export function sameTable(a: Table, b: Table): boolean {
  return sameValue(a, b, 'tables');
}

/** `key` is what the values, or the list that they are in, stand under. */
function sameValue(a: unknown, b: unknown, key: string): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (!Array.isArray(a) || !Array.isArray(b)) return sameRecord(a as Data, b as Data, key);
  if (a.length !== b.length) return false;
  return sameItems(a, b, key) || (UNORDERED.has(key) && sameItems(byName(a), byName(b), key));
}

function sameItems(a: readonly unknown[], b: readonly unknown[], key: string): boolean {
  for (let index = 0; index < a.length; index++) if (!sameValue(a[index], b[index], key)) return false;
  return true;
}

function sameRecord(a: Data, b: Data, list: string): boolean {
  for (const key in a) if (!sameValue(a[key], b[key], key) && !isHint(key, list)) return false;
  for (const key in b) if (!Object.hasOwn(a, key) && b[key] !== undefined && !isHint(key, list)) return false;
  return true;
}

function isHint(key: string, list: string): boolean {
  return HINTS.has(key) && HINTED.has(list);
}

function byName(items: readonly unknown[]): unknown[] {
  return (items as QualifiedName[]).toSorted((a, b) => compareText(nameKey(a), nameKey(b)));
}
