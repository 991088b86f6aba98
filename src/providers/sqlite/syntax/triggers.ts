import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { fold, tokensOf } from '../syntax.ts';
import { rowidNames } from '../types.ts';

/** The same for triggers that one write fires one after another. */
export function eventOf({ sql, table = '' }: SqlObject): string {
  // The first three are CREATE TRIGGER and the name. With no timing, a trigger fires BEFORE.
  const words = tokensOf(sql).map(({ keyword }) => keyword);
  const event = words.slice(3).find((word) => word === 'INSERT' || word === 'UPDATE' || word === 'DELETE');
  return [fold(table), words[3] === 'AFTER', event].join('\0');
}

/** Whether a trigger's text has `new.rowid`, or the like. */
export function readsRowidOfRow(sql: string): boolean {
  const tokens = tokensOf(sql);
  const isOfRow = (at: number): boolean => ['NEW', 'OLD'].includes(tokens[at - 2]?.keyword ?? '');
  return tokens.some(({ value }, at) => rowidNames.includes(fold(value)) && isOfRow(at));
}
