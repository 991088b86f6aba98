import { closingParenthesis, type Token } from '../../../sql/token.ts';
import { canBeName, tokensOf } from '../syntax.ts';

/** Text that the readers have no place for. */
export class NotUnderstood extends Error {}

/** A place in the tokens of a statement, or of a part of one. */
export class Cursor {
  readonly #sql: string;
  readonly #tokens: readonly Token[];
  #at: number;
  #end: number;

  constructor(sql: string, tokens = tokensOf(sql) as readonly Token[], start = 0, end = tokens.length) {
    this.#sql = sql;
    this.#tokens = tokens;
    this.#at = start;
    this.#end = end;
  }

  get done(): boolean {
    return this.#at >= this.#end;
  }

  get remaining(): number {
    return this.#end - this.#at;
  }

  /** The text from here to the last token. */
  get text(): string {
    return this.#between(this.#at, this.#end);
  }

  /** A negative offset counts from the end. */
  peek(offset = 0): Token | undefined {
    const index = offset < 0 ? this.#end + offset : this.#at + offset;
    return index >= this.#at && index < this.#end ? this.#tokens[index] : undefined;
  }

  get keyword(): string {
    return this.peek()?.keyword ?? '';
  }

  /** Moves past the keywords if they come next. */
  take(...keywords: string[]): boolean {
    for (let offset = 0; offset < keywords.length; offset++) {
      if (this.peek(offset)?.keyword !== keywords[offset]) return false;
    }
    this.#at += keywords.length;
    return true;
  }

  expect(...keywords: string[]): void {
    if (!this.take(...keywords)) this.fail();
  }

  /** Moves past whichever of the phrases, given in lower case, comes next. */
  oneOf<Phrase extends string>(phrases: readonly Phrase[]): Phrase {
    return phrases.find((phrase) => this.take(...phrase.toUpperCase().split(' '))) ?? this.fail();
  }

  name(): string {
    const token = this.peek();
    if (!canBeName(token)) this.fail();
    this.#at++;
    return token.value;
  }

  /** A name, without the schema's name that may stand before it. */
  lastName(): string {
    const name = this.name();
    return this.take('.') ? this.name() : name;
  }

  /** Moves past that many tokens, and gives their text. */
  skip(count: number): string {
    const start = this.#at;
    this.#at = Math.min(start + count, this.#end);
    return this.#between(start, this.#at);
  }

  /** Leaves that many tokens off the end. */
  shorten(count: number): void {
    this.#end -= count;
  }

  /** Moves past a pair of parentheses, and gives what they hold. */
  group(): Cursor {
    const open = this.#at;
    const close = this.keyword === '(' ? closingParenthesis(this.#tokens, open) : -1;
    if (close < 0 || close >= this.#end) this.fail();
    this.#at = close + 1;
    return new Cursor(this.#sql, this.#tokens, open + 1, close);
  }

  /** Like `group`, split at its commas. */
  list(): Cursor[] {
    const inside = this.group();
    const items: Cursor[] = [];
    let start = inside.#at;
    for (let index = start, depth = 0; index <= inside.#end; index++) {
      const keyword = this.#tokens[index]?.keyword;
      if (index === inside.#end || (keyword === ',' && depth === 0)) {
        items.push(new Cursor(this.#sql, this.#tokens, start, index));
        start = index + 1;
      } else if (keyword === '(') depth++;
      else if (keyword === ')') depth--;
    }
    return items;
  }

  fail(): never {
    throw new NotUnderstood(this.text.replace(/\s+/g, ' ').slice(0, 60));
  }

  #between(start: number, end: number): string {
    return start < end ? this.#sql.slice(this.#tokens[start]?.start, this.#tokens[end - 1]?.end) : '';
  }
}
