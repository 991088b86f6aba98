import type { SqlDialect } from '../../core/sql/dialect.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { TokenCursor } from '../../core/sql/token-cursor.ts';
import { closingParenthesis, isName, type Token } from '../../core/sql/token.ts';
import type { WrittenName } from './effect.ts';

/** Reads just enough of a statement to tell what it changes. It never fails: the server judges the syntax. */
export class Reader extends TokenCursor {
  static of(sql: string, dialect: SqlDialect): Reader {
    const tokens = tokenize(sql, dialect).filter(({ kind }) => kind !== 'comment-marker');
    // The FROM of IS DISTINCT FROM begins no clause.
    return new Reader(tokens.filter(({ keyword }, at) => keyword !== 'FROM' || tokens[at - 1]?.keyword !== 'DISTINCT'));
  }

  get rest(): readonly Token[] {
    return this.tokens.slice(this.index);
  }

  /** Passes over any of these words, and gives those that it met. */
  skipAny(...keywords: readonly string[]): string[] {
    const start = this.index;
    while (keywords.includes(this.keyword())) this.index++;
    return this.tokens.slice(start, this.index).map(({ keyword }) => keyword);
  }

  /** Takes what comes before the first of these words that is outside parentheses. */
  until(...keywords: readonly string[]): Reader {
    const start = this.index;
    while (!this.done && !keywords.includes(this.keyword())) {
      if (this.at('(')) this.index = Math.max(this.index, closingParenthesis(this.tokens, this.index));
      this.index++;
    }
    return new Reader(this.tokens.slice(start, this.index));
  }

  /** Whether one of these words is still to come, outside parentheses. */
  has(...keywords: readonly string[]): boolean {
    const ahead = new Reader(this.tokens, this.index);
    ahead.until(...keywords);
    return !ahead.done;
  }

  /** Takes the rest, cut at its commas. */
  items(): Reader[] {
    const items = [this.until(',')];
    while (this.accept(',')) items.push(this.until(','));
    return items;
  }

  name(): WrittenName {
    const tokens: Token[] = [];
    do {
      const token = this.peek();
      // SQLite takes a string for a name.
      if (!token || !(isName(token) || token.kind === 'string')) break;
      tokens.push(token);
      this.index++;
    } while (this.accept('.'));
    const parts = tokens.map(({ value }) => value);
    return { parts, sql: tokens.map(({ text }) => text).join('.') };
  }
}
