import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import type { SequenceFit } from '../../../core/schema/operations/statements.ts';
import { wholeNumber } from '../../../core/sql/literals.ts';
import { counterKeys, fullCounter, type CounterOptions } from '../model/sequences.ts';
import { qualified, quote, words } from '../syntax.ts';
import { namedRenderer, onlyIf } from './pieces.ts';

const keywords = { start: 'START WITH', increment: 'INCREMENT BY', min: 'MINVALUE', max: 'MAXVALUE', cache: 'CACHE' };

/** For the numbers that are given. */
export function counterClauses(options: CounterOptions): string[] {
  return counterKeys.flatMap((key) =>
    options[key] === undefined ? [] : `${keywords[key]} ${wholeNumber(options[key])}`,
  );
}

/** They go in one statement, since the server checks the bounds against each other after each. */
function sequenceChanges(sequence: Sequence, attributes: readonly string[]): string {
  const full = fullCounter(sequence);
  const numbers = Object.fromEntries(
    counterKeys.filter((key) => attributes.includes(key)).map((key) => [key, full[key]]),
  );
  return words(
    attributes.includes('type') && `AS ${full.type}`,
    ...counterClauses(numbers),
    attributes.includes('cycle') && (full.cycle ? 'CYCLE' : 'NO CYCLE'),
  );
}

export function renderFit({ sequence, attributes }: SequenceFit): string {
  const { min, max } = fullCounter(sequence);
  const name = qualified(sequence);
  const isOutside = `(SELECT last_value NOT BETWEEN ${wholeNumber(min)} AND ${wholeNumber(max)} FROM ${name})`;
  return onlyIf(isOutside, words(`ALTER SEQUENCE ${name}`, sequenceChanges(sequence, attributes), 'RESTART'));
}

function ownedBy({ schema, ownedBy: owner }: Sequence): string {
  return `OWNED BY ${owner ? `${qualified({ schema, name: owner.table })}.${quote(owner.column)}` : 'NONE'}`;
}

export const sequenceRenderer = namedRenderer<SubjectOf<'sequence'>>('SEQUENCE', {
  hasIfNotExists: true,
  prefix: ({ postgres }) => (postgres?.unlogged ? 'UNLOGGED' : undefined),
  name: qualified,
  definition: (sequence) =>
    words(
      sequence.type && `AS ${sequence.type}`,
      ...counterClauses(sequence),
      sequence.cycle && 'CYCLE',
      sequence.ownedBy && ownedBy(sequence),
    ),
  clauses(sequence, attribute, attributes) {
    const counting = attributes.filter((one) => sequenceChanges(sequence, [one]) !== '');
    if (counting.includes(attribute)) return attribute === counting[0] ? [sequenceChanges(sequence, counting)] : [];
    if (attribute === 'ownedBy') return [ownedBy(sequence)];
    return attribute === 'postgres.unlogged'
      ? [`SET ${sequence.postgres?.unlogged ? 'UNLOGGED' : 'LOGGED'}`]
      : undefined;
  },
});
