import type { Index, Key, KeyPart, Table } from '../../core/schema/table.ts';
import type { Finding } from '../meaning/finding.ts';
import type { YamlPath } from '../yaml/value.ts';

interface Lookup {
  readonly label: string;
  readonly at: YamlPath;
  readonly unique: boolean;
  /** The method and the condition. Only lookups that agree on these can stand in for each other. */
  readonly kind: string;
  readonly parts: readonly string[];
  readonly include: readonly string[];
}

const ORDERED = 'btree\0';
/** No engine allows a table nearly as many, and the comparison is quadratic. */
const MAX_COMPARED = 500;

/** Indexes whose work another index or a key already does. */
export function* needlessIndexes(table: Table): Generator<Finding> {
  const lookups = [
    ...(table.primaryKey ? [lookupOf(table.primaryKey, 'the primary key', ['primaryKey'], true)] : []),
    ...table.uniques.map((key, at) => lookupOf(key, `the unique key (${partNames(key)})`, ['uniques', at], true)),
    ...table.indexes.map((index, at) => lookupOf(index, `index "${index.name}"`, ['indexes', at], !!index.unique)),
  ].slice(0, MAX_COMPARED);
  for (const [position, lookup] of lookups.entries()) {
    const other = lookups.find((candidate, at) => {
      // Of two that serve each other, the later one goes.
      return at !== position && serves(candidate, lookup) && (at < position || !serves(lookup, candidate));
    });
    if (!other) continue;
    const same = other.parts.length === lookup.parts.length;
    yield {
      code: same ? 'duplicate-index' : 'redundant-index',
      message: `${lookup.label} ${same ? 'has the same columns as' : 'is a prefix of'} ${other.label}`,
      hint: 'Remove it: it slows every write, and the other serves the same queries.',
      at: lookup.at,
    };
  }
}

function serves(wide: Lookup, narrow: Lookup): boolean {
  if (wide.kind !== narrow.kind || narrow.parts.some((part, at) => part !== wide.parts[at])) return false;
  if (narrow.include.some((name) => !wide.include.includes(name))) return false;
  if (wide.parts.length === narrow.parts.length) return wide.unique || !narrow.unique;
  return !narrow.unique && narrow.kind.startsWith(ORDERED);
}

function lookupOf(key: Key | Index, label: string, at: YamlPath, unique: boolean): Lookup {
  const { method = 'btree', where = '' } = key as Partial<Index>;
  return {
    label,
    at,
    unique,
    kind: `${method}\0${where.trim()}`,
    parts: key.columns.map(partKey),
    include: key.include ?? [],
  };
}

function partKey({ name, sql, order = 'asc', nulls, length, collation, opclass }: KeyPart): string {
  return [name, sql?.trim(), order, nulls, length, collation, opclass].join('\0');
}

function partNames({ columns }: Key): string {
  return columns.map(({ name, sql }) => name ?? sql).join(', ');
}
