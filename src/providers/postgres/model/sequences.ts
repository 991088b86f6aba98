import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import type { Column } from '../../../core/schema/table.ts';
import { removeQuotes } from '../../../core/values/sql-quoting.ts';
import { literal, qualified, readName } from '../syntax.ts';
import { integerLimits } from '../types.ts';

export const counterKeys = ['start', 'increment', 'min', 'max', 'cache'] as const;

export type Counter = Readonly<Record<(typeof counterKeys)[number] | 'type', string>> & { readonly cycle?: boolean };
export type CounterOptions = Partial<Counter>;

/** With the server's default for each option that is left out. */
export function fullCounter({
  type = 'bigint',
  increment = '1',
  cache = '1',
  cycle,
  ...given
}: CounterOptions): Counter {
  const limit = integerLimits.get(type) ?? 0n;
  const rises = !increment.startsWith('-');
  const min = given.min ?? (rises ? '1' : String(-limit - 1n));
  const max = given.max ?? (rises ? String(limit) : '-1');
  return { type, start: given.start ?? (rises ? min : max), increment, min, max, cache, cycle };
}

/** The numbers that are not the server's defaults. */
export function briefCounter(options: CounterOptions): Omit<CounterOptions, 'type' | 'cycle'> {
  const full = fullCounter(options);
  const stated = counterKeys.filter((key) => fullCounter({ ...full, [key]: undefined })[key] !== full[key]);
  return Object.fromEntries(stated.map((key) => [key, full[key]]));
}

/** Without the type and the numbers that the server would choose anyway. */
export function briefSequence(sequence: Sequence): Sequence {
  const { start, increment, min, max, cache, ...rest } = sequence;
  return { ...rest, type: rest.type === 'bigint' ? undefined : rest.type, ...briefCounter(sequence) };
}

/** The sequence behind an identity column of a table in `schema`. */
export function identitySequence(schema: string | undefined, column: Column): Sequence & Counter {
  const { name = '', cycle, comment, ...numbers } = column.postgres?.sequence ?? {};
  return { schema, name, comment, ...fullCounter({ ...numbers, type: column.type, cycle: cycle === 'true' }) };
}

export function nextval(sequence: QualifiedName): string {
  return `nextval(${literal(qualified(sequence))}::regclass)`;
}

/** The sequence whose next value the default is. */
export function drawsFrom(
  { default: value }: Pick<Column, 'default'>,
  defaultSchema?: string,
): QualifiedName | undefined {
  const match = value && 'sql' in value && /^nextval\s*\(\s*('(?:[^']|'')+')\s*(::\s*regclass\s*)?\)$/i.exec(value.sql);
  return match ? readName(removeQuotes(match[1] ?? ''), defaultSchema) : undefined;
}
