import type { Sequence } from '../../../core/schema/objects.ts';
import { integerRange, parseType } from '../types.ts';

export const sequenceNumbers = ['start', 'increment', 'min', 'max', 'cache'] as const;

/** What MariaDB fills in, given what is stated. */
export function sequenceDefaults({
  increment = '1',
  min,
  max,
  type = 'bigint',
}: Sequence): Record<(typeof sequenceNumbers)[number], string> {
  const descends = BigInt(increment) < 0;
  // Neither end of the type's range can be drawn.
  const [lowest = 0n, highest = 0n] = integerRange(parseType(type)) ?? [];
  const belowZero = descends && lowest < 0n;
  const [least, greatest] = belowZero ? [String(lowest + 1n), '-1'] : ['1', String(highest - 1n)];
  return {
    increment: '1',
    min: least,
    max: greatest,
    start: descends ? (max ?? greatest) : (min ?? least),
    cache: '1000',
  };
}

/** The sequence without the numbers that MariaDB would choose by itself. */
export function withoutDefaults(sequence: Sequence): Sequence {
  const defaults = sequenceDefaults(sequence);
  const result = { ...sequence };
  for (const key of sequenceNumbers) if (result[key] === defaults[key]) delete result[key];
  return result;
}
