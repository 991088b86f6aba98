import { closingParenthesis, type Token } from './token.ts';

/** A place in a run of tokens. Each reader adds what its own grammar needs. */
export class TokenCursor<Read extends Token = Token> {
  readonly tokens: readonly Read[];
  index: number;
  protected end: number;

  constructor(tokens: readonly Read[], start = 0, end = tokens.length) {
    this.tokens = tokens;
    this.index = start;
    this.end = end;
  }

  get done(): boolean {
    return this.index >= this.end;
  }

  peek(ahead = 0): Read | undefined {
    return this.index + ahead < this.end ? this.tokens[this.index + ahead] : undefined;
  }

  keyword(ahead = 0): string {
    return this.peek(ahead)?.keyword ?? '';
  }

  at(...keywords: readonly string[]): boolean {
    return keywords.every((keyword, ahead) => this.peek(ahead)?.keyword === keyword);
  }

  /** Takes the keywords if all of them come next. */
  accept(...keywords: readonly string[]): boolean {
    const found = this.at(...keywords);
    if (found) this.index += keywords.length;
    return found;
  }

  /** Takes the first of the phrases that comes next. Their case does not count, and a hyphen stands for a blank. */
  choose<const Phrase extends string>(...phrases: readonly Phrase[]): Phrase | undefined {
    const next = this.keyword();
    if (!next) return undefined;
    return phrases.find((phrase) => {
      const upper = phrase.toUpperCase();
      return upper.startsWith(next) && this.accept(...upper.split(/[ -]/));
    });
  }

  /** Takes one token, or all of a parenthesis that opens here. */
  pass(): void {
    const close = this.at('(') ? closingParenthesis(this.tokens, this.index) : this.index;
    this.index = close < 0 ? this.end : close + 1;
  }
}

/** The text that the tokens from `first` up to, and without, `end` came from. */
export function textBetween(sql: string, tokens: readonly Token[], first: number, end: number): string {
  const last = Math.min(end, tokens.length) - 1;
  return last < first ? '' : sql.slice(tokens[first]?.start, tokens[last]?.end);
}
