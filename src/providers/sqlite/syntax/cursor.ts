import { textBetween, TokenCursor } from '../../../core/sql/token-cursor.ts';
import { closingParenthesis, type Token } from '../../../core/sql/token.ts';
import { canBeName, tokensOf } from '../syntax.ts';

/** Text that the readers have no place for. */
export class NotUnderstood extends Error {}

/** A place in the tokens of a statement, or of a part of one. */
export class Cursor extends TokenCursor {
  readonly #sql: string;

  constructor(sql: string, tokens = tokensOf(sql) as readonly Token[], start = 0, end = tokens.length) {
    super(tokens, start, end);
    this.#sql = sql;
  }

  get remaining(): number {
    return this.end - this.index;
  }

  /** The text from here to the last token. */
  get text(): string {
    return textBetween(this.#sql, this.tokens, this.index, this.end);
  }

  /** The token that stands this far before the end; 1 gives the last. */
  last(back = 1): Token | undefined {
    return back <= this.remaining ? this.peek(this.remaining - back) : undefined;
  }

  expect(...keywords: string[]): void {
    if (!this.accept(...keywords)) this.fail();
  }

  /** Moves past whichever of the phrases, given in lower case, comes next. */
  oneOf<Phrase extends string>(phrases: readonly Phrase[]): Phrase {
    return this.choose(...phrases) ?? this.fail();
  }

  name(): string {
    const token = this.peek();
    if (!canBeName(token)) this.fail();
    this.index++;
    return token.value;
  }

  /** A name, without the schema's name that may stand before it. */
  lastName(): string {
    const name = this.name();
    return this.accept('.') ? this.name() : name;
  }

  /** Moves past that many tokens, and gives their text. */
  skip(count: number): string {
    const start = this.index;
    this.index = Math.min(start + count, this.end);
    return textBetween(this.#sql, this.tokens, start, this.index);
  }

  /** Leaves that many tokens off the end. */
  shorten(count: number): void {
    this.end -= count;
  }

  /** Moves past a pair of parentheses, and gives what they hold. */
  group(): Cursor {
    const open = this.index;
    const close = this.keyword() === '(' ? closingParenthesis(this.tokens, open) : -1;
    if (close < 0 || close >= this.end) this.fail();
    this.index = close + 1;
    return new Cursor(this.#sql, this.tokens, open + 1, close);
  }

  /** Like `group`, split at its commas. */
  list(): Cursor[] {
    const inside = this.group();
    const items: Cursor[] = [];
    do {
      const start = inside.index;
      while (!inside.done && !inside.at(',')) inside.pass();
      items.push(new Cursor(this.#sql, this.tokens, start, inside.index));
    } while (inside.accept(','));
    return items;
  }

  fail(): never {
    throw new NotUnderstood(this.text.replace(/\s+/g, ' ').slice(0, 60));
  }
}
