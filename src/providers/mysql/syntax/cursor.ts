import { tokenize, type Token } from '../../../core/sql/lexer.ts';
import { textBetween, TokenCursor } from '../../../core/sql/token-cursor.ts';
import { isName } from '../../../core/sql/token.ts';
import { dialect } from '../syntax.ts';

/** Reads a statement from left to right. It never throws: what a reader does not take is left in `rest()`. */
export class Cursor extends TokenCursor {
  readonly sql: string;

  constructor(sql: string, tokens: readonly Token[] = tokenize(sql, dialect)) {
    super(tokens);
    this.sql = sql;
  }

  /** Where the next token starts. */
  get offset(): number {
    return this.peek()?.start ?? this.sql.length;
  }

  /** Takes a name, a number or a string, and gives what it stands for. */
  value(): string {
    return this.tokens[this.index++]?.value ?? '';
  }

  /** Takes a name and what qualifies it. */
  dottedName(): { schema?: string; name: string } {
    const first = this.value();
    return this.at('.') && isName(this.peek(1)) && this.accept('.')
      ? { schema: first, name: this.value() }
      : { name: first };
  }

  /** Takes all up to where `stop` is true outside parentheses, and gives its text. */
  until(stop: (token: Token) => boolean): string {
    const first = this.index;
    for (let token = this.peek(); token && !stop(token); token = this.peek()) this.pass();
    return this.since(first);
  }

  /** Takes a parenthesis if one opens here, and gives the text in it. */
  group(): string | undefined {
    if (!this.at('(')) return undefined;
    const first = this.index;
    this.pass();
    return textBetween(this.sql, this.tokens, first + 1, this.index - 1);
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
    return textBetween(this.sql, this.tokens, first, this.index);
  }

  rest(): string {
    return textBetween(this.sql, this.tokens, this.index, this.tokens.length);
  }
}
