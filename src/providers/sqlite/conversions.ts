import type { Column, Table } from '../../core/schema/table.ts';
import { sameTokens } from '../../core/sql/compare.ts';
import { findTable } from '../../planner/future-rows.ts';
import { noDoubt, type Doubt } from '../../planner/hints/doubt.ts';
import type { ConversionRules } from '../../planner/rule.ts';
import type { DataCheck } from '../../planner/step.ts';
import { damaged, withAffinity } from './checks/conversion.ts';
import { rowsBefore, type RowSource } from './checks/rows.ts';
import type { Context } from './nodes.ts';
import { dialect, fold, quote } from './syntax.ts';
import { affinityOf, nativeType } from './types.ts';

/** SQLite keeps a type as it was written, but these are the same to whoever writes a `from`. */
const synonyms: readonly (readonly [RegExp, string])[] = [
  [/^(\w*int)(?:eger)?\s*\(\s*\d+\s*\)/, '$1'],
  [/^(?:integer|int4)\b/, 'int'],
  [/^int2\b/, 'smallint'],
  [/^(?:int8|int64)\b/, 'bigint'],
  [/^dec(?:imal)?\b/, 'numeric'],
  [/^(?:double\s+precision|float8)\b/, 'double'],
  [/^bool\b/, 'boolean'],
  [/^char(?:acter)?\s+varying\b/, 'varchar'],
  [/^character\b/, 'char'],
  [/^string\b/, 'text'],
];

export const conversions: ConversionRules<Context> = {
  isRetyped: (old, column) => old.type !== column.type,
  isOfType: (column, type) => sameTokens(usualSpelling(column.type), usualSpelling(type), dialect),
  checkDoubt,
};

function usualSpelling(type: string): string {
  return synonyms.reduce((text, [pattern, name]) => text.replace(pattern, name), fold(nativeType(type)));
}

export function checkDoubt(table: Table, old: Column, column: Column, doubt: Doubt, source: RowSource): DataCheck[] {
  const live = findTable(source.schemas.live, table) ?? table;
  const value = quote(column.name);
  const stored = (sql: string): string => withAffinity(sql, affinityOf(column, table));
  // SQLite would store 'high' in an INT column, but that is no conversion. What was out of place before tells nothing.
  const [wanted, had] = [storageClasses(column), storageClasses(old)];
  const misfit =
    wanted && `typeof(${stored(value)}) NOT IN (${wanted})${had ? ` AND typeof(${value}) IN (${had})` : ''}`;
  const tests = [damaged(old, live, column, table), misfit].flatMap((test) => (test ? `(${test})` : []));
  const differs = `${stored(`(${doubt.sql})`)} COLLATE BINARY IS NOT ${stored(value)}`;
  return [noDoubt(rowsBefore(table, source), doubt, { unfit: tests.join(' OR ') || undefined, differs })];
}

/** What `typeof` says of the values of a type of numbers, as an SQL list. Undefined for any other type. */
function storageClasses({ type }: Column): string | undefined {
  if (/int|bool/i.test(type)) return "'null', 'integer'";
  return /real|floa|doub|num|dec/i.test(type) ? "'null', 'integer', 'real'" : undefined;
}
