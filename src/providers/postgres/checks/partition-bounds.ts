import type { Table } from '../../../core/schema/table.ts';
import { closingParenthesis } from '../../../core/sql/token.ts';
import type { Families } from '../model/parts.ts';
import { collate } from '../render/pieces.ts';
import { parsePart } from '../syntax/index-definition.ts';
import { listAt, literal, parenthesized, quote, spanned, tokensOf, words } from '../syntax.ts';

type Bound =
  | { readonly kind: 'default' | 'hash' }
  | { readonly kind: 'list'; readonly values: readonly string[] }
  | { readonly kind: 'range'; readonly from: readonly string[]; readonly to: readonly string[] };

function boundOf(partition: Table): Bound {
  const sql = partition.postgres?.partitionBound ?? '';
  const tokens = tokensOf(sql);
  const values = (opening: number): string[] => listAt(tokens, opening).map((item) => spanned(sql, item));
  const keyword = tokens[2]?.keyword;
  if (keyword === 'IN') return { kind: 'list', values: values(3) };
  if (keyword === 'FROM') return { kind: 'range', from: values(3), to: values(closingParenthesis(tokens, 3) + 2) };
  return { kind: keyword === 'WITH' ? 'hash' : 'default' };
}

export function isDefaultPartition(partition: Table): boolean {
  return boundOf(partition).kind === 'default';
}

function keyOf(parent: Table): string[] {
  const sql = parent.postgres?.partitionBy ?? '';
  return listAt(tokensOf(sql), 1).map((tokens) => {
    const part = parsePart(sql, tokens);
    return words(part.name === undefined ? parenthesized(part.sql ?? '') : quote(part.name), collate(part.collation));
  });
}

function compared(key: readonly string[], values: readonly string[], side: 'from' | 'to'): string {
  const endless = values.findIndex((value) => /^(MIN|MAX)VALUE$/i.test(value));
  const count = endless < 0 ? values.length : endless;
  const isMax = /^MAX/i.test(values[endless] ?? '');
  if (count === 0) return String(isMax === (side === 'to'));
  const operator = side === 'from' ? (isMax ? '>' : '>=') : isMax ? '<=' : '<';
  return `(${key.slice(0, count).join(', ')}) ${operator} (${values.slice(0, count).join(', ')})`;
}

export function anyOf(conditions: readonly string[]): string {
  return conditions.length > 0 ? `(${conditions.join(' OR ')})` : 'false';
}

/** SQL that is true of the rows of `parent` that the partition takes. Undefined for a hash, which only the server knows. */
export function withinBound(partition: Table, parent: Table, families: Families): string | undefined {
  const [bound, key] = [boundOf(partition), keyOf(parent)];
  if (bound.kind === 'list') {
    const values = bound.values.filter((value) => !/^null$/i.test(value));
    const listed = values.length > 0 ? `${key[0]} IN (${values.join(', ')})` : 'false';
    return `(${listed}) IS ${values.length < bound.values.length ? `TRUE OR ${key[0]} IS NULL` : 'TRUE'}`;
  }
  if (bound.kind === 'range') {
    return [
      ...key.map((part) => `${part} IS NOT NULL`),
      compared(key, bound.from, 'from'),
      compared(key, bound.to, 'to'),
    ].join(' AND ');
  }
  if (bound.kind === 'hash') return undefined;
  const others = families.children(parent).filter((other) => !isDefaultPartition(other));
  return `NOT ${anyOf(others.flatMap((other) => withinBound(other, parent, families) ?? []))}`;
}

/** SQL that is true of the rows for which the table has a place, as far as that can be told without the server's hash. */
export function withinAnyBound(table: Table, families: Families): string {
  if (table.postgres?.partitionBy === undefined) return 'true';
  return anyOf(
    families
      .children(table)
      .map((child) => `(${withinBound(child, table, families) ?? 'true'}) AND ${withinAnyBound(child, families)}`),
  );
}

/**
 * SQL that is true of the rows whose remainder no partition takes. Undefined unless the table is partitioned by hash and
 * lacks a remainder. `model` names a table with the same key.
 */
export function hashGap(table: Table, families: Families, model: string): string | undefined {
  if (!/^\s*HASH\b/i.test(table.postgres?.partitionBy ?? '')) return undefined;
  const bounds = families.children(table).map(({ postgres }) => {
    const number = (pattern: RegExp): number => Number(pattern.exec(postgres?.partitionBound ?? '')?.[1]);
    return { modulus: number(/MODULUS\s+(\d+)/i), remainder: number(/REMAINDER\s+(\d+)/i) };
  });
  // Each modulus divides the largest.
  const largest = Math.max(1, ...bounds.map(({ modulus }) => modulus));
  if (!(bounds.reduce((sum, { modulus }) => sum + largest / modulus, 0) < largest)) return undefined;
  const tests = bounds.map(
    ({ modulus, remainder }) =>
      `satisfies_hash_partition(${literal(model)}::regclass, ${modulus}, ${remainder}, ${keyOf(table).join(', ')})`,
  );
  return `NOT ${anyOf(tests)}`;
}

function ordinal(value: string | undefined = ''): number {
  if (/^(MIN|MAX)VALUE$/i.test(value)) return /^MIN/i.test(value) ? -Infinity : Infinity;
  const text = value.replace(/^'(.*)'$/, '$1');
  const [, day, time = '00:00:00'] = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d:\d\d)(?:\+00)?)?$/.exec(text) ?? [];
  return day ? Date.parse(`${day}T${time}Z`) : /^-?\d+$/.test(value) || /^-?\d{10,15}$/.test(text) ? Number(text) : NaN;
}

/** False only where it is plain that no row of one could belong in the other. */
export function mayOverlap(first: Table, second: Table): boolean {
  const [a, b] = [boundOf(first), boundOf(second)];
  if (a.kind !== 'range' || b.kind !== 'range' || a.from.length > 1) return true;
  return !(ordinal(a.to[0]) <= ordinal(b.from[0]) || ordinal(b.to[0]) <= ordinal(a.from[0]));
}
