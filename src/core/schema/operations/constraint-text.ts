import type { SqlDialect } from '../../sql/dialect.ts';
import { tokenize } from '../../sql/lexer.ts';
import { textBetween, TokenCursor } from '../../sql/token-cursor.ts';
import { closingParenthesis, isName } from '../../sql/token.ts';
import type { Deferral, ForeignKey, KeyPart, ReferentialAction } from '../table.ts';
import type { Constraint } from './constraints.ts';

const ACTIONS: readonly ReferentialAction[] = ['no action', 'restrict', 'cascade', 'set null', 'set default'];

/** What a CONSTRAINT_STRING says, or undefined if it goes beyond standard SQL. */
export function parseConstraint(text: string, dialect: SqlDialect): Constraint | undefined {
  return new ConstraintParser(text, dialect).parse();
}

class ConstraintParser extends TokenCursor {
  readonly #text: string;
  #failed = false;

  constructor(text: string, dialect: SqlDialect) {
    super(tokenize(text, dialect));
    this.#text = text;
  }

  parse(): Constraint | undefined {
    const constraint = this.#body(this.accept('CONSTRAINT') ? { name: this.#name() } : {});
    return this.#failed || !this.done ? undefined : constraint;
  }

  #body(named: { name?: string }): Constraint | undefined {
    if (this.accept('CHECK')) return { kind: 'check', object: { ...named, sql: this.#parenthesized() } };
    if (this.accept('FOREIGN', 'KEY')) return { kind: 'foreignKey', object: { ...named, ...this.#foreignKey() } };
    if (this.accept('EXCLUDE')) {
      const sql = this.#text.slice(this.peek()?.start, this.tokens.at(-1)?.end);
      this.index = this.end;
      return { kind: 'exclusion', object: { ...named, sql } };
    }
    const kind = this.accept('PRIMARY', 'KEY') ? 'primaryKey' : this.accept('UNIQUE') ? 'unique' : undefined;
    return kind && { kind, object: { ...named, columns: this.#list(() => this.#keyPart()), ...this.#deferral() } };
  }

  #keyPart(): KeyPart {
    const name = this.#name();
    const order = this.choose('asc', 'desc');
    return order ? { name, order } : { name };
  }

  #foreignKey(): ForeignKey {
    const columns = this.#list(() => this.#name());
    this.#expect('REFERENCES');
    const first = this.#name();
    const table = this.accept('.') ? { schema: first, table: this.#name() } : { table: first };
    const listed = this.at('(') && { columns: this.#list(() => this.#name()) };
    const match = this.accept('MATCH') && { match: this.choose('simple', 'full', 'partial') };
    const actions: { onDelete?: ReferentialAction; onUpdate?: ReferentialAction } = {};
    while (this.accept('ON')) {
      const event = this.choose('delete', 'update');
      const action = this.choose(...ACTIONS);
      this.#failed ||= !event || !action;
      actions[event === 'delete' ? 'onDelete' : 'onUpdate'] = action;
    }
    return { columns, references: { ...table, ...listed }, ...match, ...actions, ...this.#deferral() };
  }

  #deferral(): { deferrable?: Deferral } {
    if (this.accept('NOT', 'DEFERRABLE') || !this.accept('DEFERRABLE')) return {};
    if (this.accept('INITIALLY', 'DEFERRED')) return { deferrable: 'deferred' };
    this.accept('INITIALLY', 'IMMEDIATE');
    return { deferrable: 'immediate' };
  }

  #parenthesized(): string {
    const open = this.index;
    const close = this.at('(') ? closingParenthesis(this.tokens, open) : -1;
    this.#failed ||= close <= open + 1;
    this.index = close + 1;
    return textBetween(this.#text, this.tokens, open + 1, close);
  }

  #list<T>(item: () => T): T[] {
    const items: T[] = [];
    this.#expect('(');
    do items.push(item());
    while (this.accept(','));
    this.#expect(')');
    return items;
  }

  #name(): string {
    const token = this.tokens[this.index++];
    this.#failed ||= !isName(token);
    return token?.value ?? '';
  }

  #expect(keyword: string): void {
    this.#failed ||= !this.accept(keyword);
  }
}
