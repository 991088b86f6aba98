import { isBlank, isDigit, isLetter, isNamePart, lowerAscii, upperAscii } from './characters.ts';
import type { SqlDialect } from './dialect.ts';
import { decodeBackslashes, decodeEscapeString, decodeUnicodeEscapes, removeQuotes } from '../values/sql-quoting.ts';
import type { Token, TokenKind } from './token.ts';

export type { Token, TokenKind };

export interface TokenizeOptions {
  /** Keep comments, and the markers of comments that the server runs. */
  readonly comments?: boolean;
  readonly blanks?: boolean;
  /** Read `##name::type`, which otherwise is a comment or an operator. */
  readonly variables?: boolean;
}

export function tokenize(sql: string, dialect: SqlDialect, options: TokenizeOptions = {}): Token[] {
  const lexer = new Lexer(sql, dialect, options);
  const tokens: Token[] = [];
  for (let token = lexer.next(); token; token = lexer.next()) tokens.push(token);
  return tokens;
}

export function unclosed(token: Token): { problem: string; hint: string } {
  const what = token.text.startsWith('/*') ? 'comment' : 'quote';
  return { problem: `Unclosed ${what}`, hint: `Close the ${what} that opens there.` };
}

const numberPattern =
  /0[xX][\da-fA-F_]+|0[bB][01_]+|0[oO][0-7_]+|(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?/y;
const dollarTag = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const fixedOperator = /<=>|->>|->|<<|>>|<=|>=|<>|!=|==|\|\||&&|!~\*?|~\*|[^]/y;
const operatorRun = /(?:[+*<>=~!@#%^&|`?]|-(?!-)|\/(?!\*)){1,63}/y;
const lineBreak = /[ \t]*(?:--[^\n\r]*)?[\n\r]\s*/y;
const unicodeEscapeClause = /\s*UESCAPE\s*'([^'])'/iy;
const versionNumber = /\d{5,6}|/y;
const restOfLine = /[^\n]*/y;
const restToReturn = /[^\n\r]*/y;
const sessionVariable = /@@?[\w$.\u0080-\uffff]*/y;
// A name may hold signs only if a type follows, so that `##a+1` and `##a::int+1` are both sums.
const typedVariable = /##[\w+\-@\u0080-\uffff][\w$+\-.|@?\u0080-\uffff]*::\w+(?:::null\b)?/iy;
const untypedVariable = /##[+\-@]?[\w\u0080-\uffff][\w$\u0080-\uffff]*(?:\.\w[\w$\u0080-\uffff]*){0,20}/y;
const longVariable = /##(?=\s*\/\*\s*(?:name|type|descr|nullok|isparam)\s*:)/iy;

/** Reads one token at a time. It accepts any text. */
export class Lexer {
  /** Where the next token is looked for. A caller may move it, to skip what is not SQL. */
  position = 0;
  private readonly sql: string;
  private readonly dialect: SqlDialect;
  private readonly options: TokenizeOptions;
  private inExecutableComment = false;

  constructor(sql: string, dialect: SqlDialect, options: TokenizeOptions = {}) {
    this.sql = sql;
    this.dialect = dialect;
    this.options = options;
  }

  next(): Token | undefined {
    const { sql, options } = this;
    while (this.position < sql.length) {
      let end = this.position === 0 && sql.charCodeAt(0) === 0xfeff ? 1 : this.position;
      while (end < sql.length && isBlank(sql.charCodeAt(end))) end++;
      if (end > this.position) {
        if (options.blanks) return this.take('blank', end);
        this.position = end;
        continue;
      }
      const token = this.scan();
      if (options.comments || (token.kind !== 'comment' && token.kind !== 'comment-marker')) return token;
    }
    return undefined;
  }

  private scan(): Token {
    const { sql, dialect, position: start } = this;
    const code = sql.charCodeAt(start);
    if (isLetter(code)) return this.word();
    if (isDigit(code)) return this.number();
    const character = sql.charAt(start);
    const following = sql.charAt(start + 1);
    switch (character) {
      case '(':
      case ')':
      case ',':
      case ';':
      case ']':
      case '{':
      case '}':
        return this.symbol('punctuation', start + 1);
      case '.':
        if (isDigit(sql.charCodeAt(start + 1)) && !this.followsName()) return this.number();
        return this.symbol('punctuation', start + 1);
      case "'":
        return this.string(start, '');
      case '"':
      case '`':
      case '[':
        if (dialect.identifierOpeners.includes(character)) return this.quoted(start);
        if (character === '[') return this.symbol('punctuation', start + 1);
        return character === '"' ? this.string(start, '') : this.operator();
      case ':':
        if (following === ':' || following === '=') return this.symbol('operator', start + 2);
        return this.namedPlaceholder() ?? this.symbol('punctuation', start + 1);
      case '-':
        if (following !== '-' || (dialect.hashComments && sql.charCodeAt(start + 2) > 32)) return this.operator();
        return this.lineComment();
      case '#':
        return this.hash();
      case '/':
        return following === '*' ? this.blockComment() : this.operator();
      case '*':
        if (following !== '/' || !this.inExecutableComment) return this.operator();
        this.inExecutableComment = false;
        return this.take('comment-marker', start + 2);
      case '$':
        return this.dollar();
      case '@':
        return dialect.sessionVariables ? this.sessionVariable() : (this.namedPlaceholder() ?? this.operator());
      case '?':
        return dialect.placeholders === 'positional'
          ? this.take('placeholder', this.digitsEnd(start + 1))
          : this.operator();
      default:
        return this.operator();
    }
  }

  private word(): Token {
    const { sql, dialect, position: start } = this;
    const end = this.nameEnd(start);
    const text = sql.slice(start, end);
    const following = sql.charAt(end);
    const literal = following === "'" || following === '&' ? this.prefixedLiteral(lowerAscii(text), end) : undefined;
    return literal ?? this.take('word', end, dialect.folding === 'lower' ? lowerAscii(text) : text, upperAscii(text));
  }

  private prefixedLiteral(prefix: string, open: number): Token | undefined {
    const { sql, dialect } = this;
    if (sql[open] === '&') return prefix === 'u' && dialect.escapeStrings ? this.unicodeLiteral(open + 1) : undefined;
    if (prefix === 'x' || prefix === 'b') {
      const close = sql.indexOf("'", open + 1);
      if (close < 0) return this.unterminated();
      return this.take(prefix === 'x' ? 'hex' : 'bits', close + 1, sql.slice(open + 1, close));
    }
    if (prefix === 'e' && dialect.escapeStrings) return this.string(open, '', true);
    const introduces = prefix === 'n' || (dialect.charsetIntroducers && prefix.startsWith('_'));
    return introduces ? this.string(open, prefix) : undefined;
  }

  private unicodeLiteral(open: number): Token | undefined {
    const quote = this.sql.charAt(open);
    if (quote !== "'" && quote !== '"') return undefined;
    const close = this.closingQuote(open, quote, false);
    if (close < 0) return this.unterminated();
    unicodeEscapeClause.lastIndex = close + 1;
    const clause = unicodeEscapeClause.exec(this.sql);
    const content = removeQuotes(this.sql.slice(open, close + 1));
    const end = close + 1 + (clause?.[0].length ?? 0);
    return this.take(quote === "'" ? 'string' : 'quoted', end, decodeUnicodeEscapes(content, clause?.[1] ?? '\\'));
  }

  private string(firstQuote: number, prefix: string, escapeString = false): Token {
    const { sql, dialect } = this;
    const quote = sql.charAt(firstQuote);
    const backslashes = escapeString || dialect.backslashEscapes;
    let value = '';
    for (let open = firstQuote; ;) {
      const close = this.closingQuote(open, quote, backslashes);
      if (close < 0) return this.unterminated();
      const content = sql.slice(open + 1, close);
      if (!backslashes) value += removeQuotes(sql.slice(open, close + 1));
      else value += dialect.escapeStrings ? decodeEscapeString(content) : decodeBackslashes(content, quote);
      const continued = dialect.escapeStrings ? this.continuingQuote(close + 1) : -1;
      if (continued < 0) return this.take('string', close + 1, value, '', prefix);
      open = continued;
    }
  }

  /** The quote that carries a string on in a later line, or -1. A loop, since one pattern for it all could overflow. */
  private continuingQuote(from: number): number {
    let at = this.matchEnd(lineBreak, from);
    while (at >= 0 && this.sql[at] !== "'") at = this.matchEnd(lineBreak, at);
    return at;
  }

  private quoted(open: number): Token {
    const { sql } = this;
    const quote = sql.charAt(open);
    const close = quote === '[' ? sql.indexOf(']', open) : this.closingQuote(open, quote, false);
    if (close < 0) return this.unterminated();
    const name = quote === '[' ? sql.slice(open + 1, close) : removeQuotes(sql.slice(open, close + 1));
    return this.take('quoted', close + 1, name);
  }

  private closingQuote(open: number, quote: string, backslashes: boolean): number {
    const { sql } = this;
    const quoteCode = quote.charCodeAt(0);
    for (let at = open + 1; at < sql.length; at++) {
      const code = sql.charCodeAt(at);
      if (code === 92 && backslashes) at++;
      else if (code === quoteCode && sql.charCodeAt(++at) !== quoteCode) return at - 1;
    }
    return -1;
  }

  private number(): Token {
    const { sql, dialect, position: start } = this;
    const end = this.matchEnd(numberPattern, start);
    if (dialect.namesStartWithDigits && sql[start] !== '.') {
      const runsOn = isNamePart(sql.charCodeAt(end)) ? this.nameEnd(start) > end : /^\d+_/.test(sql.slice(start, end));
      if (runsOn) return this.word();
    }
    return this.take('number', end);
  }

  private hash(): Token {
    const { sql, dialect, position: start } = this;
    if (this.options.variables && sql[start + 1] === '#') {
      const end = Math.max(...[typedVariable, untypedVariable, longVariable].map((form) => this.matchEnd(form, start)));
      if (end >= 0) return this.take('variable', end);
      if (!dialect.hashComments && !dialect.customOperators) return this.take('variable', start + 2);
    }
    return dialect.hashComments ? this.lineComment() : this.operator();
  }

  /** Only PostgreSQL ends one at a carriage return. */
  private lineComment(): Token {
    return this.take('comment', this.matchEnd(this.dialect.escapeStrings ? restToReturn : restOfLine, this.position));
  }

  private blockComment(): Token {
    const { sql, dialect, position: start } = this;
    const mark = dialect.executableComments.find((candidate) => sql.startsWith(candidate, start + 2));
    // No server has version 999999: dump tools use it to address their own client.
    if (mark !== undefined && !sql.startsWith('999999', start + 2 + mark.length)) {
      this.inExecutableComment = true;
      return this.take('comment-marker', this.matchEnd(versionNumber, start + 2 + mark.length));
    }
    let depth = 1;
    for (let at = start + 2; at < sql.length; at++) {
      if (sql[at] === '*' && sql[at + 1] === '/') {
        at++;
        if (--depth === 0) return this.take('comment', at + 1);
      } else if (dialect.nestedComments && sql[at] === '/' && sql[at + 1] === '*') {
        at++;
        depth++;
      }
    }
    return this.unterminated();
  }

  private dollar(): Token {
    const { sql, dialect, position: start } = this;
    if (!dialect.dollarQuotes) return this.namedPlaceholder() ?? this.word();
    if (isDigit(sql.charCodeAt(start + 1))) return this.take('placeholder', this.digitsEnd(start + 1));
    const bodyStart = this.matchEnd(dollarTag, start);
    if (bodyStart < 0) return this.symbol('operator', start + 1);
    const close = sql.indexOf(sql.slice(start, bodyStart), bodyStart);
    return close < 0
      ? this.unterminated()
      : this.take('string', close + bodyStart - start, sql.slice(bodyStart, close));
  }

  private sessionVariable(): Token {
    const end = this.matchEnd(sessionVariable, this.position);
    const quote = this.sql.charAt(end);
    if (end > this.position + 1 || !/['"`]/.test(quote)) return this.take('session-variable', end);
    const close = this.closingQuote(end, quote, quote !== '`' && this.dialect.backslashEscapes);
    if (close < 0) return this.unterminated();
    return this.take('session-variable', close + 1, `@${this.sql.slice(end + 1, close)}`);
  }

  private namedPlaceholder(): Token | undefined {
    if (!this.dialect.namedPlaceholders) return undefined;
    const end = this.nameEnd(this.position + 1);
    return end > this.position + 1 ? this.take('placeholder', end) : undefined;
  }

  private operator(): Token {
    const { sql, position: start } = this;
    const runEnd = this.dialect.customOperators ? this.matchEnd(operatorRun, start) : -1;
    if (runEnd < 0) return this.symbol('operator', this.matchEnd(fixedOperator, start));
    let run = sql.slice(start, runEnd);
    const variable = this.options.variables ? run.indexOf('##', 1) : -1;
    if (variable > 0) run = run.slice(0, variable);
    // `a<-1` compares with a negative number: only an operator with an unusual symbol may end in a sign.
    if (run.length > 1 && !/[~!@#%^&|`?]/.test(run)) run = run.replace(/(?<=.)[+-]+$/, '');
    return this.symbol('operator', start + run.length);
  }

  private followsName(): boolean {
    const previous = this.sql.charCodeAt(this.position - 1);
    return this.dialect.namesStartWithDigits && (isNamePart(previous) || previous === 96);
  }

  private nameEnd(from: number): number {
    let end = from;
    while (end < this.sql.length && isNamePart(this.sql.charCodeAt(end))) end++;
    return end;
  }

  private digitsEnd(from: number): number {
    let end = from;
    while (isDigit(this.sql.charCodeAt(end))) end++;
    return end;
  }

  private matchEnd(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.sql) ? pattern.lastIndex : -1;
  }

  private unterminated(): Token {
    return this.take('unterminated', this.sql.length);
  }

  private symbol(kind: TokenKind, end: number): Token {
    const text = this.sql.slice(this.position, end);
    return this.take(kind, end, text, text);
  }

  private take(kind: TokenKind, end: number, value?: string, keyword = '', prefix = ''): Token {
    const start = this.position;
    const text = this.sql.slice(start, end);
    this.position = end;
    return { kind, text, value: value ?? text, keyword, prefix, start, end };
  }
}
