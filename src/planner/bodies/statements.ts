import { isName, type Token } from '../../core/sql/token.ts';
import { Reader } from '../sql-effects/reader.ts';
import { Queries, type Result } from './queries.ts';
import type { Program } from './rules.ts';
import type { Lookup } from './scope.ts';
import { list, nameOfParts, qualifiedName, tokensOf } from './tokens.ts';

const QUERY = /^(?:SELECT|PERFORM|WITH|VALUES|TABLE|INSERT|REPLACE|UPDATE|DELETE|MERGE|\()$/;
/** Statements whose words are not looked up. */
const OTHERS = /^(?:DROP|GRANT|REVOKE|COMMENT|SHOW|START|COMMIT|ROLLBACK|DEALLOCATE|CLOSE|NOTIFY|LEAVE|ITERATE|GET)$/;

/** The tokens of SQL in a string, kept so that two readings of a body meet the same ones. */
const dynamicTokens = new WeakMap<Token, Token[]>();

/** Reads the simple statements and the declarations of a body. */
export class Statements {
  readonly lookup: Lookup;
  readonly #queries: Queries;
  readonly #program: Program;
  /** The result of each cursor. */
  readonly #cursors = new Map<string, Result>();

  constructor(lookup: Lookup, program: Program) {
    this.lookup = lookup;
    this.#queries = new Queries(lookup);
    this.#program = program;
  }

  expression(reader: Reader): Result {
    return this.#queries.query(reader);
  }

  declaration(reader: Reader): void {
    const { lookup } = this;
    const names: string[] = [];
    do names.push(lookup.fold(reader.name().parts[0] ?? ''));
    while (reader.accept(','));
    reader.skipAny('CONSTANT', 'NO', 'SCROLL');
    if (reader.accept('CURSOR')) {
      for (const parameter of list(reader) ?? []) this.declaration(parameter);
      reader.skipAny('FOR', 'IS');
      this.#cursors.set(names[0] ?? '', this.#queries.query(reader));
      lookup.variables.set(names[0] ?? '', undefined);
      return;
    }
    const stated = reader.choose('row type of', 'type of', 'alias for');
    const tokens = reader.rest;
    const { parts } = reader.name();
    const anchor = stated ?? reader.choose('% rowtype', '% type');
    let row;
    if (anchor === 'alias for') {
      row = lookup.variables.get(lookup.fold(parts[0] ?? ''));
    } else if (anchor?.includes('row')) {
      const isCursor = this.#cursors.has(lookup.fold(parts[0] ?? ''));
      row = isCursor ? undefined : lookup.relation(tokens[0], nameOfParts(parts));
    } else if (anchor && parts.length > 1) {
      const table = lookup.variables.has(lookup.fold(parts[0] ?? ''))
        ? lookup.source(parts[0] ?? '', undefined)
        : lookup.relation(tokens[0], nameOfParts(parts.slice(0, -1)));
      lookup.columnOf(tokens[parts.length * 2 - 2], table);
    } else if (!anchor) {
      row = lookup.type(tokens[0], nameOfParts(parts));
    }
    const holdsRow = row?.columns !== undefined && !reader.at('[');
    reader.until(':=', '=', 'DEFAULT');
    reader.index++;
    this.expression(reader);
    for (const name of names) lookup.variables.set(name, holdsRow ? row : undefined);
  }

  /** The head of a loop. */
  loop(reader: Reader): void {
    if (reader.accept('WHILE')) return void this.expression(reader);
    const isOverArray = reader.at('FOREACH');
    reader.index++;
    const targets = reader.until('IN', 'SLICE');
    reader.until('IN');
    reader.skipAny('IN', 'REVERSE', 'ARRAY');
    const name = this.lookup.fold(targets.peek()?.value ?? '');
    if (!this.lookup.variables.has(name)) this.lookup.variables.set(name, undefined);
    const isQuery = QUERY.test(reader.keyword()) || reader.at('EXECUTE');
    const cursor = this.#cursors.get(this.lookup.fold(reader.peek()?.value ?? ''));
    const result = this.#source(reader);
    const columns = isQuery ? result : cursor;
    // A loop's variable takes a whole row, however wide.
    const row = this.lookup.variables.get(name);
    if (!isOverArray && targets.tokens.length === 1 && (!row || row.label === name))
      this.lookup.variables.set(name, { name, label: name, columns });
  }

  statement(reader: Reader): void {
    const { lookup } = this;
    const first = reader.peek();
    const isAssignment = /^(?::=|=|\.|\[)$/.test(reader.keyword(1));
    if (isAssignment) return this.#assignment(reader);
    if (QUERY.test(reader.keyword()) || reader.at('EXECUTE')) return void this.#source(reader);
    if (OTHERS.test(reader.keyword())) return;
    const verb = reader.choose('return query', 'call', 'open', 'fetch', 'prepare', 'create', 'set');
    if (verb === 'return query') {
      lookup.widths(first, this.#source(reader)?.length, this.#resultWidth());
    } else if (verb === 'call') {
      this.#queries.expressions.call(reader, 'procedure', undefined);
    } else if (verb === 'open' || verb === 'prepare') {
      const name = lookup.fold(reader.peek()?.value ?? '');
      reader.until('FOR', 'FROM');
      reader.index++;
      if (!reader.done) this.#cursors.set(name, verb === 'open' ? this.#source(reader) : this.#dynamic(reader));
    } else if (verb === 'fetch') {
      const cursor = lookup.fold(reader.until('INTO').tokens.at(-1)?.value ?? '');
      if (reader.accept('INTO')) this.#queries.into(reader, this.#cursors.get(cursor));
    } else if (verb === 'create') {
      this.#create(reader);
    } else if (verb === 'set') {
      this.#queries.expressions.scan(reader, undefined);
    } else if (reader.choose('truncate', 'lock', 'refresh materialized view', 'alter table', 'alter sequence')) {
      reader.skipAny('TABLE', 'ONLY', 'CONCURRENTLY');
      const items = first?.keyword === 'ALTER' ? [reader] : reader.items();
      for (const item of reader.at('IF') ? [] : items) lookup.relation(item.peek(), qualifiedName(item));
    } else {
      reader.choose('return next', 'return');
      this.expression(reader);
    }
  }

  #assignment(reader: Reader): void {
    const { lookup } = this;
    const target = reader.until(':=', '=');
    reader.index++;
    const [name, value] = [target, reader].map(({ rest: [token, more] }) =>
      isName(token) && !more ? lookup.fold(token?.value ?? '') : undefined,
    );
    if (name !== undefined) {
      // A record takes the shape of whatever it is given.
      const row = value === undefined ? undefined : lookup.variables.get(value);
      const held = lookup.variables.get(name);
      if (!held || held.label === name) lookup.variables.set(name, row);
    }
    this.#queries.expressions.scan(target, undefined);
    this.expression(reader);
  }

  /** A query, written out or in a string. */
  #source(reader: Reader): Result {
    if (!reader.accept('EXECUTE')) return this.#queries.query(reader);
    reader.accept('IMMEDIATE');
    const result = this.#dynamic(reader.until('INTO', 'USING'));
    while (!reader.done) {
      const isTarget = reader.at('INTO');
      reader.index++;
      const part = reader.until('INTO', 'USING');
      if (isTarget) this.#queries.into(part, result);
      else this.expression(part);
    }
    return result;
  }

  /** SQL that is built at run time is read where it is one constant, or the pattern of a `format`. */
  #dynamic(reader: Reader): Result {
    const { lookup } = this;
    const isPattern = reader.at('FORMAT', '(') && /^[,)]$/.test(reader.keyword(3));
    const token = isPattern ? reader.peek(2) : reader.peek(1) ? undefined : reader.peek();
    this.expression(reader);
    if (token?.kind !== 'string') return undefined;
    const sql = isPattern ? token.value.replace(/%(?:\d+\$)?[sIL]/g, '_unknown') : token.value;
    const tokens = dynamicTokens.get(token) ?? tokensOf(sql, lookup.dialect);
    dynamicTokens.set(token, tokens);
    const statement = new Reader(tokens).until(';');
    // No variable reaches into a string, and a gap in the pattern may be filled with anything.
    const variables = [...lookup.variables];
    lookup.variables.clear();
    lookup.alwaysRuns &&= !isPattern;
    const result = QUERY.test(statement.keyword()) ? this.#queries.query(statement) : void this.statement(statement);
    for (const [name, row] of variables) lookup.variables.set(name, row);
    return isPattern ? undefined : result;
  }

  #create(reader: Reader): void {
    reader.skipAny('OR', 'REPLACE', 'GLOBAL', 'LOCAL', 'TEMP', 'TEMPORARY', 'UNLOGGED');
    if (!reader.choose('table', 'view')) return;
    reader.accept('IF', 'NOT', 'EXISTS');
    const { name } = qualifiedName(reader);
    if (reader.accept('LIKE') || reader.accept('(', 'LIKE')) this.lookup.relation(reader.peek(), qualifiedName(reader));
    reader.until('SELECT', 'WITH');
    this.expression(reader);
    this.lookup.ownTables.push({ name, label: name });
  }

  /** How many columns the function returns. */
  #resultWidth(): number | undefined {
    const { parameters = [], returns } = this.#program;
    const outputs = parameters.filter(({ isOutput }) => isOutput).length;
    if (outputs > 1) return outputs;
    return returns && this.lookup.type(undefined, nameOfParts(returns))?.columns?.length;
  }
}
