import type { SqlDialect } from '../../sql/dialect.ts';
import { tokenize } from '../../sql/lexer.ts';
import { closingParenthesis, isName, type Token } from '../../sql/token.ts';
import type { Deferral, ForeignKey, KeyPart, ReferentialAction } from '../table.ts';
import type { Constraint } from './constraints.ts';

const ACTIONS: readonly ReferentialAction[] = ['no action', 'restrict', 'cascade', 'set null', 'set default'];

/** What a CONSTRAINT_STRING says, or undefined if it goes beyond standard SQL. */
export function parseConstraint(text: string, dialect: SqlDialect): Constraint | undefined {
  return new ConstraintParser(text, tokenize(text, dialect)).parse();
}

class ConstraintParser {
  readonly #text: string;
  readonly #tokens: readonly Token[];
  #at = 0;
  #failed = false;

  constructor(text: string, tokens: readonly Token[]) {
    this.#text = text;
    this.#tokens = tokens;
  }

  parse(): Constraint | undefined {
    const constraint = this.#body(this.#take('CONSTRAINT') ? { name: this.#name() } : {});
    return this.#failed || this.#at < this.#tokens.length ? undefined : constraint;
  }

  #body(named: { name?: string }): Constraint | undefined {
    if (this.#take('CHECK')) return { kind: 'check', object: { ...named, sql: this.#parenthesized() } };
    if (this.#take('FOREIGN KEY')) return { kind: 'foreignKey', object: { ...named, ...this.#foreignKey() } };
    if (this.#take('EXCLUDE')) {
      const sql = this.#text.slice(this.#tokens[this.#at]?.start, this.#tokens.at(-1)?.end);
      this.#at = this.#tokens.length;
      return { kind: 'exclusion', object: { ...named, sql } };
    }
    const kind = this.#take('PRIMARY KEY') ? 'primaryKey' : this.#take('UNIQUE') ? 'unique' : undefined;
    return kind && { kind, object: { ...named, columns: this.#list(() => this.#keyPart()), ...this.#deferral() } };
  }

  #keyPart(): KeyPart {
    const name = this.#name();
    const order = this.#oneOf(['asc', 'desc']);
    return order ? { name, order } : { name };
  }

  #foreignKey(): ForeignKey {
    const columns = this.#list(() => this.#name());
    this.#expect('REFERENCES');
    const first = this.#name();
    const table = this.#take('.') ? { schema: first, table: this.#name() } : { table: first };
    const listed = this.#tokens[this.#at]?.keyword === '(' && { columns: this.#list(() => this.#name()) };
    const match = this.#take('MATCH') && { match: this.#oneOf(['simple', 'full', 'partial']) };
    const actions: { onDelete?: ReferentialAction; onUpdate?: ReferentialAction } = {};
    while (this.#take('ON')) {
      const event = this.#oneOf(['delete', 'update']);
      const action = this.#oneOf(ACTIONS);
      this.#failed ||= !event || !action;
      actions[event === 'delete' ? 'onDelete' : 'onUpdate'] = action;
    }
    return { columns, references: { ...table, ...listed }, ...match, ...actions, ...this.#deferral() };
  }

  #deferral(): { deferrable?: Deferral } {
    if (this.#take('NOT DEFERRABLE') || !this.#take('DEFERRABLE')) return {};
    if (this.#take('INITIALLY DEFERRED')) return { deferrable: 'deferred' };
    this.#take('INITIALLY IMMEDIATE');
    return { deferrable: 'immediate' };
  }

  #parenthesized(): string {
    const open = this.#at;
    const close = this.#tokens[open]?.keyword === '(' ? closingParenthesis(this.#tokens, open) : -1;
    this.#failed ||= close <= open + 1;
    this.#at = close + 1;
    return this.#text.slice(this.#tokens[open + 1]?.start, this.#tokens[close - 1]?.end);
  }

  #list<T>(item: () => T): T[] {
    const items: T[] = [];
    this.#expect('(');
    do items.push(item());
    while (this.#take(','));
    this.#expect(')');
    return items;
  }

  #name(): string {
    const token = this.#tokens[this.#at++];
    this.#failed ||= !isName(token);
    return token?.value ?? '';
  }

  #oneOf<Word extends string>(words: readonly Word[]): Word | undefined {
    return words.find((word) => this.#take(word.toUpperCase()));
  }

  #expect(phrase: string): void {
    this.#failed ||= !this.#take(phrase);
  }

  #take(phrase: string): boolean {
    const words = phrase.split(' ');
    const found = words.every((word, offset) => this.#tokens[this.#at + offset]?.keyword === word);
    if (found) this.#at += words.length;
    return found;
  }
}
