import type { Column, Table } from '../../../core/schema/table.ts';
import { quote } from '../syntax.ts';
import { affinityOf, enforcedClass, type Affinity } from '../types.ts';

/** True of a number, and of text that an affinity would turn into one. CAST alone would make 0 of any text. */
function isNumber(value: string): string {
  return `CAST(${value} AS NUMERIC) = ${value}`;
}

function asNumeric(value: string): string {
  const number = `CAST(${value} AS NUMERIC)`;
  return `CASE WHEN ${number} = CAST(${number} AS INTEGER) THEN CAST(${number} AS INTEGER) ELSE ${number} END`;
}

/** SQL for a value once a column of that affinity holds it. */
export function withAffinity(value: string, affinity: Affinity): string {
  if (affinity === 'none' || value === 'NULL') return value;
  // Unlike the affinity, CAST changes blobs. But comparisons then treat it as they would the column.
  if (affinity === 'text') return `CAST(${value} AS TEXT)`;
  const number = affinity === 'real' ? `CAST(${value} AS REAL)` : asNumeric(value);
  return `CASE WHEN ${isNumber(value)} THEN ${number} ELSE ${value} END`;
}

/** SQL that is true of a value which the changed column would alter or reject. Undefined if there can be none. */
export function damaged(old: Column, from: Table, column: Column, to: Table): string | undefined {
  const value = quote(column.name);
  const affinity = affinityOf(column, to);
  const converts = affinity !== 'none' && affinity !== affinityOf(old, from);
  const harms = converts ? [altered(value, affinity)] : [];
  const required = enforcedClass(column, to);
  if (required === 'text' && required !== enforcedClass(old, from)) harms.push(`typeof(${value}) = 'blob'`);
  else if (required !== undefined && required !== enforcedClass(old, from))
    harms.push(`typeof(${withAffinity(value, affinity)}) NOT IN ('${required}', 'null')`);
  return harms.length > 0 ? harms.map((harm) => `(${harm})`).join(' OR ') : undefined;
}

/** '7' may become 7 and '1.50' 1.5, but '007', '+7' and a number with more digits than fit are not what they were. */
function altered(value: string, affinity: Exclude<Affinity, 'none'>): string {
  if (affinity === 'text') return `typeof(${value}) = 'real' AND CAST(CAST(${value} AS TEXT) AS REAL) <> ${value}`;
  const respelled = `${withoutEndZeros(`CAST(${withAffinity(value, affinity)} AS TEXT)`)} <> ${withoutEndZeros(value)}`;
  const text = `typeof(${value}) = 'text' AND ${isNumber(value)} AND ${respelled} AND NOT (${isShortFraction(value)})`;
  return affinity === 'real' ? `${text} OR typeof(${value}) = 'integer' AND CAST(${value} AS REAL) <> ${value}` : text;
}

/** A double holds 15 digits, though SQLite may print them another way: '0.00001' as 1.0e-05. */
function isShortFraction(text: string): string {
  const unsigned = `ltrim(${text}, '-')`;
  const form = `${unsigned} NOT GLOB '*[^0-9.]*' AND (${unsigned} GLOB '.*' OR ${unsigned} GLOB '0.*')`;
  return `${form} AND length(${text}) < 300 AND length(trim(${unsigned}, '0.')) <= 15`;
}

function withoutEndZeros(text: string): string {
  const trimmed = `rtrim(rtrim(${text}, '0'), '.')`;
  return `(CASE WHEN ${text} LIKE '%.%' AND ${text} NOT LIKE '%e%' THEN ${trimmed} ELSE ${text} END) COLLATE BINARY`;
}
