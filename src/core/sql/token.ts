export type TokenKind =
  /** A keyword or a bare name. */
  | 'word'
  /** A quoted identifier. */
  | 'quoted'
  | 'string'
  /** `x'ff'`; the value is the digits. */
  | 'hex'
  /** `b'01'`; the value is the digits. */
  | 'bits'
  | 'number'
  | 'operator'
  /** One of `( ) [ ] { } , ; . :`. */
  | 'punctuation'
  /** `##name::type`, only with the `variables` option. */
  | 'variable'
  /** The engine's own: `?`, `$1`, `:name`. */
  | 'placeholder'
  /** `@name`, `@'name'` or `@@name`. */
  | 'session-variable'
  | 'comment'
  /** The opening or the end of a comment that the server runs. What lies between them is ordinary tokens. */
  | 'comment-marker'
  | 'blank'
  /** A quote or a comment that is never closed. It runs to the end of the text. */
  | 'unterminated';

export interface Token {
  readonly kind: TokenKind;
  /** As written. */
  readonly text: string;
  /** The exact name that a word or a quoted identifier stands for, or a literal's content; otherwise the text. */
  readonly value: string;
  /** What to match syntax against: a word in upper case, an operator or punctuation as it is; otherwise empty. */
  readonly keyword: string;
  /** A string's character set introducer in lower case (`_utf8mb4`) or `n`; otherwise empty. */
  readonly prefix: string;
  readonly start: number;
  /** The offset after the last character. */
  readonly end: number;
}

export function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'quoted';
}

/** The index of the parenthesis that closes the one at `open`, or -1. */
export function closingParenthesis(tokens: readonly Token[], open: number): number {
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    const keyword = tokens[index]?.keyword;
    if (keyword === '(') depth++;
    else if (keyword === ')' && --depth === 0) return index;
  }
  return -1;
}
