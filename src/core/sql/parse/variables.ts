import { didYouMean } from '../../../support/suggest.ts';
import { removeQuotes } from '../../values/sql-quoting.ts';
import { findValueType, VALUE_TYPES, type ValueType } from '../../values/value-type.ts';
import { lowerAscii } from '../characters.ts';
import type { SqlDialect } from '../dialect.ts';
import { isVariableSpec } from '../split.ts';
import type { Token } from '../token.ts';
import type { Literal, Variable } from '../tree/expressions.ts';
import { literalOf } from './literal.ts';

export interface ReadToken extends Token {
  readonly variable?: Variable;
}

export type Complain = (problem: string, offset: number, hint: string) => never;

type Spec = Partial<Record<'name' | 'type' | 'descr' | 'nullok' | 'isparam', string>>;

/** In these, `$1` and `?` belong to the routine or the prepared statement that is being defined. */
const definitions = new Set(['CREATE', 'ALTER', 'PREPARE']);
const syntaxHint = 'Write ##name::type, or ## /* name:"a name" type:int nullok:true descr:"what it is" */.';

/** Makes one token of each variable, however it is spelled, and leaves out the comments. */
export function foldVariables(tokens: readonly Token[], dialect: SqlDialect, complain: Complain): ReadToken[] {
  const folded: ReadToken[] = [];
  const ownsPlaceholders = !definitions.has(tokens[0]?.keyword ?? '');
  const positions = new Positions();

  const add = (first: Token, last: Token, spec: Spec, literal?: Literal): void => {
    const variable: Variable = {
      kind: 'variable',
      name: positions.nameOf(spec.name || undefined),
      type: typeOf(spec.type, first, complain),
      nullable: /^t/i.test(spec.nullok ?? '') || literal?.type === 'null',
      ...(spec.descr ? { description: spec.descr } : {}),
      ...(literal ? { default: literal } : {}),
    };
    folded.push({ ...first, kind: 'variable', keyword: '', end: last.end, variable });
  };

  tokens.forEach((token, index) => {
    if (token.kind === 'comment') return;
    const next = tokens[index + 1] ?? token;
    const spec = next.kind === 'comment' && isVariableSpec(next.text) ? readSpec(next.text) : undefined;
    const literal = spec && !/^f/i.test(spec.isparam ?? '') ? literalOf(token, dialect) : undefined;
    if (spec && literal) {
      const sign = literal.type === 'number' && endsInSign(folded, dialect) ? folded.pop() : undefined;
      add(sign ?? token, next, spec, sign ? { ...literal, text: `-${literal.text}` } : literal);
    } else if (token.kind === 'variable' && token.text === '##') {
      add(token, next, spec ?? complain('A variable needs a name or a description', token.end, syntaxHint));
    } else if (token.kind === 'variable') add(token, spec ? next : token, { ...readShort(token.text), ...spec });
    else if (token.kind === 'placeholder' && ownsPlaceholders) {
      add(token, spec ? next : token, { name: token.text.slice(1).replace(/^0+(?=\d+$)/, ''), ...spec });
    } else folded.push(token);
  });
  return folded;
}

/** Numbers variables as SQLite does: one with no name comes after the highest so far. */
class Positions {
  readonly #seen = new Set<string>();
  #highest = 0;

  nameOf(given: string | undefined): string {
    const name = given ?? String(this.#highest + 1);
    if (!this.#seen.has(name))
      this.#highest = /^\d{1,9}$/.test(name) ? Math.max(this.#highest, +name) : this.#highest + 1;
    this.#seen.add(name);
    return name;
  }
}

function readShort(text: string): Spec {
  const [name, type, nullable] = text.slice(2).split('::');
  return { name, type, nullok: String(nullable !== undefined || lowerAscii(type ?? '') === 'null') };
}

/** Undefined for a comment that is more than pairs of a key and a value. */
function readSpec(comment: string): Spec | undefined {
  const body = comment.slice(2, -2).trim();
  const pair = /(name|type|descr|nullok|isparam)\s*:\s*(?:((?:"[^"]*")+|(?:'[^']*')+)|([^\s'"]+))(?:\s+|$)/iy;
  const spec: Record<string, string> = {};
  while (pair.lastIndex < body.length) {
    const [, key, quoted = '', bare] = pair.exec(body) ?? [];
    if (key === undefined) return undefined;
    spec[key.toLowerCase()] = bare ?? removeQuotes(quoted);
  }
  return spec;
}

function typeOf(name: string | undefined, token: Token, complain: Complain): ValueType {
  if (name === undefined) return 'any';
  const hint = (): string => didYouMean(name, VALUE_TYPES) ?? `The types are ${VALUE_TYPES.join(', ')}.`;
  return findValueType(name) ?? complain(`A variable has the unknown type "${name}"`, token.start, hint());
}

/** Whether the last token is a minus with nothing on its left to subtract from. */
function endsInSign(tokens: readonly Token[], dialect: SqlDialect): boolean {
  if (tokens.at(-1)?.keyword !== '-') return false;
  const before = tokens.at(-2);
  if (!before || before.kind === 'operator' || ['(', '[', ',', 'BETWEEN', 'BY'].includes(before.keyword)) return true;
  const isValue =
    /^(?:END|NULL|TRUE|FALSE|CURRENT_|LOCALTIME|UTC_)/.test(before.keyword) || tokens.at(-3)?.keyword === '.';
  return !isValue && dialect.reservedWords.has(lowerAscii(before.keyword));
}
