import { lowerAscii } from '../characters.ts';
import { familyOf, type Family, type SqlDialect } from '../dialect.ts';
import { TokenCursor } from '../token-cursor.ts';
import type { Expression, Identifier } from '../tree/expressions.ts';
import type { Change, Query } from '../tree/statements.ts';
import type { ReadToken } from './variables.ts';

/** The rules that call each other. They meet here, so that their files need not import each other. */
export interface Grammar {
  /** Reads operators that bind tighter than `above`. */
  expression(cursor: Cursor, above: number): Expression;
  /** `first` is a query in parentheses that has been read already. */
  query(cursor: Cursor, first?: Query): Query;
  queryOrChange(cursor: Cursor): Query | Change;
}

/** Leaving the grammar is routine, so it takes no new stack trace each time. */
export const outsideGrammar = new Error('The statement is outside the grammar');

const MAX_NESTING = 200;

/** Words that some engine allows as a name, but that go on with the statement where an alias could stand. */
const neverAnAlias = new Set([
  ...['LEFT', 'RIGHT', 'FULL', 'INNER', 'OUTER', 'CROSS', 'NATURAL', 'INDEXED', 'WINDOW', 'OFFSET', 'FETCH', 'FOR'],
  ...['RETURNING', 'SET', 'OVER', 'FILTER', 'ESCAPE', 'END', 'MINUS'],
]);

/** A place in one statement's tokens. */
export class Cursor extends TokenCursor<ReadToken> {
  readonly dialect: SqlDialect;
  readonly family: Family;
  readonly grammar: Grammar;
  #nesting = 0;

  constructor(tokens: readonly ReadToken[], dialect: SqlDialect, grammar: Grammar) {
    super(tokens);
    this.dialect = dialect;
    this.family = familyOf(dialect);
    this.grammar = grammar;
  }

  next(): ReadToken {
    const token = this.peek() ?? this.fail();
    this.index++;
    return token;
  }

  expect(...keywords: readonly string[]): void {
    if (!this.accept(...keywords)) this.fail();
  }

  /** What `read` gives, if the keywords come next. */
  after<T>(keywords: string, read: () => T): T | undefined {
    return this.accept(...keywords.split(' ')) ? read() : undefined;
  }

  fail(): never {
    throw outsideGrammar;
  }

  nested<T>(read: () => T): T {
    if (++this.#nesting > MAX_NESTING) this.fail();
    const result = read();
    this.#nesting--;
    return result;
  }

  list<T>(read: () => T): T[] {
    const items = [read()];
    while (this.accept(',')) items.push(read());
    return items;
  }

  parenthesised<T>(read: () => T): T {
    this.expect('(');
    const result = this.nested(read);
    this.expect(')');
    return result;
  }

  expression(above = 0): Expression {
    return this.nested(() => this.grammar.expression(this, above));
  }

  expressions(): Expression[] {
    return this.list(() => this.expression());
  }

  /** The condition after `keyword`, if that comes next. */
  condition(keyword: string): Expression | undefined {
    return this.accept(keyword) ? this.expression() : undefined;
  }

  atQuery(ahead = 0): boolean {
    return this.keyword(ahead) === 'SELECT' || this.keyword(ahead) === 'WITH';
  }

  /** Whether what comes next makes a longer query of one in parentheses. */
  atQueryTail(): boolean {
    return ['UNION', 'INTERSECT', 'EXCEPT', 'ORDER', 'LIMIT', 'OFFSET', 'FETCH', 'FOR'].includes(this.keyword());
  }

  atName(): boolean {
    const token = this.peek();
    return (
      token?.kind === 'quoted' || (token?.kind === 'word' && !this.dialect.reservedWords.has(lowerAscii(token.text)))
    );
  }

  name(): Identifier {
    return this.atName() ? this.anyName() : this.fail();
  }

  /** A name where a keyword cannot be meant. */
  anyName(): Identifier {
    const token = this.peek();
    if (token?.kind !== 'word' && (token?.kind !== 'quoted' || !/^[^\0]+$/.test(token.value))) this.fail();
    this.index++;
    return token.kind === 'word' ? { name: token.text } : { name: token.value, quoted: true };
  }

  /** Stops before the `.*` of `table.*`. */
  qualifiedName(first = this.name()): Identifier[] {
    const parts = [first];
    while (this.keyword(1) !== '*' && this.accept('.')) parts.push(this.anyName());
    return parts;
  }

  /** `(a, b)`, if a parenthesis comes next. */
  names(): Identifier[] | undefined {
    return this.at('(') ? this.parenthesised(() => this.list(() => this.name())) : undefined;
  }

  /** A string where a name should be, if there is one and the dialect takes it. */
  stringAsName(): Identifier | undefined {
    const token = this.peek();
    if (token?.kind !== 'string' || this.family === 'postgres' || !/^[^\0]+$/.test(token.value)) return undefined;
    return { name: this.next().value, quoted: true };
  }

  alias(): Identifier | undefined {
    if (this.accept('AS')) return this.stringAsName() ?? this.anyName();
    return this.atName() && !neverAnAlias.has(this.keyword()) ? this.anyName() : undefined;
  }
}
