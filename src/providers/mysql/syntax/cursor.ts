import { tokenize, type Token } from '../../../sql/lexer.ts';
import { closingParenthesis, isName } from '../../../sql/token.ts';
import { dialect } from '../sql.ts';

/** Reads a statement from left to right. It never throws: what a reader does not take is left in `rest()`. */
export class Cursor {
  readonly sql: string;
  readonly tokens: readonly Token[];
  index = 0;

  constructor(sql: string, tokens: readonly Token[] = tokenize(sql, dialect)) {
    this.sql = sql;
    this.tokens = tokens;
  }

  get done(): boolean {
    return this.index >= this.tokens.length;
  }

  /** Where the next token starts. */
  get offset(): number {
    return this.peek()?.start ?? this.sql.length;
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.index + ahead];
  }

  sees(...keywords: string[]): boolean {
    return keywords.every((keyword, ahead) => this.peek(ahead)?.keyword === keyword);
  }

  /** Takes the keywords if they all come next. */
  accept(...keywords: string[]): boolean {
    if (!this.sees(...keywords)) return false;
    this.index += keywords.length;
    return true;
  }

  /** Takes the first phrase that comes next, and gives it in lower case. */
  choose<Phrase extends string>(...phrases: Phrase[]): Phrase | undefined {
    const next = this.peek()?.keyword.toLowerCase();
    return phrases.find((phrase) => next && phrase.startsWith(next) && this.accept(...phrase.toUpperCase().split(' ')));
  }

  /** Takes a name, a number or a string, and gives what it stands for. */
  value(): string {
    return this.tokens[this.index++]?.value ?? '';
  }

  /** Takes a name and what qualifies it. */
  dottedName(): { schema?: string; name: string } {
    const first = this.value();
    return this.sees('.') && isName(this.peek(1)) && this.accept('.')
      ? { schema: first, name: this.value() }
      : { name: first };
  }

  /** Takes one token, or all of a parenthesis that opens here. */
  skip(): void {
    const close = this.sees('(') ? closingParenthesis(this.tokens, this.index) : this.index;
    this.index = close < 0 ? this.tokens.length : close + 1;
  }

  /** Takes all up to where `stop` is true outside parentheses, and gives its text. */
  until(stop: (token: Token) => boolean): string {
    const first = this.index;
    for (let token = this.peek(); token && !stop(token); token = this.peek()) this.skip();
    return this.since(first);
  }

  /** Takes a parenthesis if one opens here, and gives the text in it. */
  group(): string | undefined {
    if (!this.sees('(')) return undefined;
    const first = this.index;
    this.skip();
    return this.#text(first + 1, this.index - 1);
  }

  /** Takes a parenthesis if one opens here, and reads each of its items. What `read` leaves of an item is skipped. */
  list<T>(read: (cursor: this) => T): T[] {
    const items: T[] = [];
    if (!this.accept('(')) return items;
    while (!this.done && !this.accept(')')) {
      items.push(read(this));
      this.item();
      this.accept(',');
    }
    return items;
  }

  /** Takes the rest of an item of a list. */
  item(): string {
    return this.until(({ keyword }) => keyword === ',' || keyword === ')');
  }

  /** The text of what was taken since `index` had this value. */
  since(first: number): string {
    return this.#text(first, this.index);
  }

  rest(): string {
    return this.#text(this.index, this.tokens.length);
  }

  #text(first: number, end: number): string {
    const last = Math.min(end, this.tokens.length) - 1;
    return last < first ? '' : this.sql.slice(this.tokens[first]?.start, this.tokens[last]?.end);
  }
}
