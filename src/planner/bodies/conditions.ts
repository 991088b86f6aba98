import type { Token } from '../../core/sql/token.ts';
import { Reader } from '../sql-effects/reader.ts';
import { group, itemsOf, list } from './tokens.ts';

/** Undefined where it depends on the rows, or on the call. */
export type Truth = boolean | undefined;

/** The values that a variable such as TG_TABLE_NAME or TG_ARGV[0] can have, by its spelling in upper case. */
export type Firing = ReadonlyMap<string, readonly string[]>;

export function all(truths: readonly Truth[]): Truth {
  return truths.includes(false) ? false : truths.includes(undefined) ? undefined : true;
}

export function not(truth: Truth): Truth {
  return truth === undefined ? undefined : !truth;
}

export function any(truths: readonly Truth[]): Truth {
  return not(all(truths.map(not)));
}

/** Judges the tests by which a trigger function tells which trigger called it. */
export class Conditions {
  readonly #firing: Firing;
  readonly #onTest: (variable: string, constants: readonly Token[]) => void;

  constructor(firing: Firing, onTest: (variable: string, constants: readonly Token[]) => void) {
    this.#firing = firing;
    this.#onTest = onTest;
  }

  judge(tokens: readonly Token[]): Truth {
    const factors = (term: Reader): Truth => all(split(term, 'AND').map((factor) => this.#factor(factor)));
    return any(split(new Reader(tokens), 'OR').map(factors));
  }

  /** Whether the subject of a CASE equals one of the listed values. */
  matches(subject: readonly Token[], values: readonly Token[]): Truth {
    return this.#isAmong(new Reader(subject), itemsOf(new Reader(values)));
  }

  #factor(reader: Reader): Truth {
    if (reader.accept('NOT')) return not(this.#factor(reader));
    const inside = group(reader);
    if (inside) return reader.done ? this.judge(inside.tokens) : undefined;
    const left = reader.until('=', '<>', '!=', 'IN', 'NOT');
    const isNegated = reader.skipAny('=', '<>', '!=', 'IN', 'NOT').some((word) => word !== '=' && word !== 'IN');
    const values = list(reader) ?? [reader];
    const truth = left.peek()?.kind === 'string' ? this.#isAmong(reader, [left]) : this.#isAmong(left, values);
    return isNegated ? not(truth) : truth;
  }

  #isAmong(subject: Reader, values: readonly Reader[]): Truth {
    const variable = withoutCast(subject)
      .map(({ text }) => text.toUpperCase())
      .join('');
    const possible = this.#firing.get(variable);
    const constants = values
      .map(withoutCast)
      .flatMap(([first, more]) => (first?.kind === 'string' && !more ? first : []));
    if (!possible || constants.length === 0 || constants.length < values.length) return undefined;
    this.#onTest(variable, constants);
    const hits = possible.filter((value) => constants.some((constant) => constant.value === value));
    return hits.length === possible.length ? true : hits.length === 0 ? false : undefined;
  }
}

function withoutCast({ rest }: Reader): readonly Token[] {
  return rest.at(-2)?.keyword === '::' ? rest.slice(0, -2) : rest;
}

function split(reader: Reader, operator: string): Reader[] {
  const parts = [reader.until(operator)];
  while (reader.accept(operator)) parts.push(reader.until(operator));
  return parts;
}
