import { isName, type Token } from '../../core/sql/token.ts';
import { Reader } from '../sql-effects/reader.ts';
import type { Definitions } from './definitions.ts';
import { endsValue, Expressions, startsQuery } from './expressions.ts';
import { innerScope, Lookup, type Scope, type Source } from './scope.ts';
import { group, isUnreserved, itemsOf, list, nameOfParts, qualifiedName, tokensOf } from './tokens.ts';

/** The names of a result's columns, each empty where it has none. Undefined where their number is not known. */
export type Result = readonly string[] | undefined;

const SET_OPERATORS = ['UNION', 'INTERSECT', 'EXCEPT'];
const AFTER_FROM = ['INTO', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'RETURNING'];
const MODIFIERS = `LOW_PRIORITY HIGH_PRIORITY DELAYED QUICK IGNORE ONLY DISTINCT DISTINCTROW ALL STRAIGHT_JOIN SQL_CACHE
  SQL_NO_CACHE SQL_CALC_FOUND_ROWS SQL_SMALL_RESULT SQL_BIG_RESULT SQL_BUFFER_RESULT`.split(/\s+/);
/** Words that may follow a table, and that an engine does not reserve. */
const NOT_AN_ALIAS =
  /^(?:LEFT|RIGHT|FULL|INNER|CROSS|NATURAL|INDEXED|SET|VALUES?|OVERRIDING|RETURNING|WINDOW|OFFSET|WITH)$/;

export function columnsOfQuery(sql: string, definitions: Definitions, path: readonly string[]): Result {
  return new Queries(new Lookup(definitions, path)).query(new Reader(tokensOf(sql, definitions.dialect)));
}

/** Follows SELECT, INSERT, UPDATE, DELETE and MERGE far enough to tell which table each name belongs to. */
export class Queries {
  readonly expressions: Expressions;
  readonly #lookup: Lookup;

  constructor(lookup: Lookup) {
    this.#lookup = lookup;
    this.expressions = new Expressions(lookup, (reader, scope) => this.query(reader, scope));
  }

  /** Takes a statement. Anything else is read as what follows a SELECT, as an expression of a routine may be. */
  query(reader: Reader, outer?: Scope): Result {
    const scope = reader.accept('WITH') ? this.#with(reader, outer) : outer;
    const verb = reader.keyword(1) === '(' ? undefined : reader.choose('insert', 'replace', 'update', 'delete');
    if (verb) {
      if (reader.accept('OR')) reader.index++;
      reader.skipAny(...MODIFIERS);
      if (verb === 'update') return this.#update(reader, innerScope(scope));
      return verb === 'delete' ? this.#delete(reader, innerScope(scope)) : this.#insert(reader, scope);
    }
    if (reader.accept('MERGE', 'INTO')) return this.#merge(reader, innerScope(scope));
    const result = this.#select(reader.until(...SET_OPERATORS), scope);
    while (!reader.done) {
      const operator = reader.peek();
      reader.skipAny(...SET_OPERATORS, 'ALL', 'DISTINCT');
      this.#lookup.widths(
        operator,
        this.#select(reader.until(...SET_OPERATORS), scope, result)?.length,
        result?.length,
      );
    }
    return result;
  }

  /** Takes the variables that a result goes into. A single one is given the result's columns. */
  into(reader: Reader, result: Result): void {
    const lookup = this.#lookup;
    const token = reader.peek();
    if (reader.at('OUTFILE') || reader.at('DUMPFILE')) return;
    reader.accept('STRICT');
    const targets = itemsOf(reader);
    const name = lookup.fold(targets[0]?.peek()?.value ?? '');
    const isAlone = targets.length === 1 && targets[0]?.keyword(1) !== '.';
    const row = isAlone ? lookup.variables.get(name) : undefined;
    // A variable that was declared as a table's row stays one.
    if (isAlone && lookup.variables.has(name) && (!row || row.label === name))
      lookup.variables.set(name, { name, label: name, columns: result });
    if (!lookup.definitions.rules.padsInserts)
      lookup.widths(token, result?.length, row?.columns?.length ?? targets.length);
    for (const target of targets) this.expressions.scan(target, undefined);
  }

  #with(reader: Reader, outer: Scope | undefined): Scope {
    const scope = innerScope(outer);
    const isRecursive = reader.accept('RECURSIVE');
    do {
      const name = reader.name().parts[0] ?? '';
      const stated = namesIn(reader);
      reader.skipAny('AS', 'NOT', 'MATERIALIZED');
      const query = group(reader) ?? new Reader([]);
      if (isRecursive) scope.queries.unshift({ name, label: name, columns: stated });
      scope.queries.unshift({ name, label: name, columns: renamed(this.query(query, scope), stated) });
      reader.until(',', '(', 'SELECT', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'MERGE', 'VALUES', 'TABLE');
    } while (reader.accept(','));
    return scope;
  }

  /** `earlier` is the result of a union's first part, whose names its ORDER BY uses. */
  #select(reader: Reader, outer: Scope | undefined, earlier?: Result): Result {
    const inner = reader.at('(') ? group(new Reader(reader.rest)) : undefined;
    const isWhole = inner && (inner.tokens.length + 2 === reader.rest.length || reader.has('ORDER', 'LIMIT'));
    if (isWhole && startsQuery(inner)) return this.query(inner, outer);
    if (reader.choose('values', 'value')) return itemsOf(reader).map((row) => this.#row(row, outer))[0];
    if (reader.accept('TABLE')) return visible(this.#lookup.relation(reader.peek(), qualifiedName(reader), outer));
    reader.choose('select', 'perform');
    reader.skipAny(...MODIFIERS);
    const distinctOn = reader.accept('ON') ? group(reader) : undefined;
    const scope = innerScope(outer);
    const clauses = clausesOf(reader, 'FROM', ...AFTER_FROM);
    const targets = clauses.get('INTO');
    // The variables may also stand before the columns.
    const items = clauses.get('')?.done && targets ? splitTargets(clauses, targets) : clauses.get('');
    this.#from(clauses.get('FROM'), scope);
    const result = items && this.#items(items, scope);
    if (distinctOn) clauses.set('ON', distinctOn);
    this.#tail(clauses, scope, [...(result ?? []), ...(earlier ?? [])], result);
    return result;
  }

  /** The clauses that follow FROM. `outputs` are the names that they may use besides the tables' columns. */
  #tail(clauses: Clauses, scope: Scope, outputs: readonly string[] = [], result?: Result): Result {
    const lookup = this.#lookup;
    const returned = clauses.get('RETURNING');
    const columns = returned ? this.#items(returned, scope) : result;
    const condition = clauses.get('WHERE');
    if (condition && !condition.at('CURRENT', 'OF')) this.expressions.scan(condition, scope);
    for (const clause of ['GROUP', 'HAVING', 'ORDER', 'ON'].flatMap((word) => clauses.get(word) ?? [])) {
      // A name of the result goes before a table's column there.
      const isOutput = (token: Token): boolean => token.kind === 'quoted' || token.keyword !== '';
      const tokens = clause.tokens.map((token, at) =>
        isName(token) &&
        isOutput(token) &&
        clause.tokens[at - 1]?.keyword !== '.' &&
        lookup.has({ columns: outputs }, token.value)
          ? { ...token, kind: 'number' as const }
          : token,
      );
      this.expressions.scan(new Reader(tokens, clause.at('BY') ? 1 : 0), scope);
    }
    const targets = clauses.get('INTO');
    if (targets) this.into(targets.until('FOR', 'LOCK'), columns);
    return columns;
  }

  #row(row: Reader, scope: Scope | undefined): Result {
    row.accept('ROW');
    return this.#items(group(row) ?? row, innerScope(scope));
  }

  #items(reader: Reader, scope: Scope): Result {
    const lookup = this.#lookup;
    const columns = itemsOf(reader).map((item): Result => {
      const { tokens } = item;
      const [last, previous] = [tokens.at(-1), tokens.at(-2)];
      const called = item.keyword(1) === '(' ? item.peek()?.value : undefined;
      this.expressions.scan(item, scope);
      if (last?.keyword === '*') return this.#star(tokens, scope);
      const isNamed = !previous || /^(?:AS|\.)$/.test(previous.keyword) || endsValue(previous, lookup);
      if (isNamed && (isUnreserved(last, lookup.dialect) || previous?.keyword === 'AS')) return [last?.value ?? ''];
      const cast = tokens.findIndex(({ keyword }) => keyword === '::');
      return [called ?? (isName(tokens[cast - 1]) ? tokens[cast - 1]?.value : undefined) ?? ''];
    });
    return columns.includes(undefined) ? undefined : columns.flatMap((names) => names ?? []);
  }

  #star(tokens: readonly Token[], scope: Scope): Result {
    if (tokens.length > 1) {
      const name = tokens.at(tokens.at(-3)?.keyword === ')' && tokens.length === 5 ? 1 : -3);
      return visible(isName(name) ? this.#lookup.source(name?.value ?? '', scope) : undefined);
    }
    const lists = scope.sources.map(visible);
    if (lists.includes(undefined)) return undefined;
    const all = lists.flatMap((names) => names ?? []);
    const isRepeat = (name: string, at: number): boolean =>
      (scope.isNatural === true || scope.merged.has(this.#lookup.fold(name))) && all.indexOf(name) < at;
    return all.filter((name, at) => !isRepeat(name, at));
  }

  /** Adds the tables of a FROM clause to the scope. */
  #from(reader: Reader | undefined, scope: Scope): void {
    const lookup = this.#lookup;
    while (reader && !reader.done) {
      const earlier = [...scope.sources];
      const source = this.#table(reader, scope);
      const rest = reader.until(',', 'JOIN', 'STRAIGHT_JOIN');
      reader.index++;
      if (rest.has('NATURAL')) scope.isNatural = true;
      rest.until('ON', 'USING');
      if (rest.accept('ON')) this.expressions.scan(rest.until('FOR', 'WINDOW'), scope);
      else if (rest.accept('USING')) {
        for (const token of list(rest)?.flatMap((item) => item.peek() ?? []) ?? []) {
          const lacks = (side: Source): boolean => side.columns !== undefined && !lookup.has(side, token.value);
          lookup.columnOf(token, earlier.every(lacks) ? earlier.at(-1) : source);
          scope.merged.add(lookup.fold(token.value));
        }
      }
    }
  }

  /** Takes a table, a subquery or a function, with its alias, and adds it to the scope. */
  #table(reader: Reader, scope: Scope, isTarget = false): Source | undefined {
    const lookup = this.#lookup;
    reader.skipAny('LATERAL', 'ONLY');
    const [start, token] = [reader.index, reader.peek()];
    const inside = group(reader);
    let source: Source;
    if (inside && !startsQuery(inside)) {
      this.#from(inside, scope);
      return undefined;
    } else if (inside) {
      source = { name: '', label: '', columns: this.query(inside, scope) };
    } else {
      const name = qualifiedName(reader);
      if (reader.at('(') && !isTarget) {
        reader.index = start;
        this.expressions.call(reader, 'function', scope);
        reader.accept('WITH', 'ORDINALITY');
        source = { name: name.name, label: name.name };
      } else {
        if (token?.keyword === 'DUAL') return undefined;
        source = lookup.relation(token, name, isTarget ? undefined : scope);
      }
    }
    if (reader.accept('PARTITION')) group(reader);
    const hasAlias =
      reader.accept('AS') || (isUnreserved(reader.peek(), lookup.dialect) && !NOT_AN_ALIAS.test(reader.keyword()));
    if (hasAlias && !reader.at('(')) {
      const name = reader.name().parts[0] ?? '';
      const columns = isTarget ? source.columns : renamed(source.columns, namesIn(reader));
      source = { ...source, name, label: source.label || name, columns };
    }
    scope.sources.push(source);
    return source;
  }

  #insert(reader: Reader, outer: Scope | undefined): Result {
    reader.accept('INTO');
    const scope = innerScope(outer);
    const table = this.#table(reader, scope, true);
    const conflictAt = reader.tokens.findLastIndex(
      ({ keyword }, at) => keyword === 'ON' && /^(?:CONFLICT|DUPLICATE)$/.test(reader.tokens[at + 1]?.keyword ?? ''),
    );
    const rows = new Reader(reader.tokens.slice(reader.index, conflictAt < 0 ? undefined : conflictAt));
    this.#rows(rows.until('RETURNING'), table, scope);
    if (conflictAt < 0) return this.#tail(clausesOf(rows, ...AFTER_FROM), scope);

    const conflict = new Reader(reader.tokens, conflictAt + 2);
    for (const item of list(conflict) ?? []) this.expressions.scan(item, scope);
    conflict.until('UPDATE', 'RETURNING');
    conflict.skipAny('UPDATE', 'SET');
    if (table) this.#lookup.variables.set('excluded', table);
    const clauses = clausesOf(conflict, ...AFTER_FROM);
    // The tables of the query can be named there too.
    this.#assignments(clauses.get(''), innerScope(outer, [...scope.sources, { name: '', label: '' }]), table);
    return this.#tail(clauses, scope);
  }

  /** What an INSERT gives: the columns, if it lists them, and the values. */
  #rows(reader: Reader, table: Source | undefined, scope: Scope, from = scope.outer): void {
    const lookup = this.#lookup;
    const isQuery = reader.at('(') && startsQuery(new Reader(reader.tokens, reader.index + 1));
    const listed = isQuery ? undefined : list(reader);
    for (const item of listed ?? []) lookup.columnOf(item.peek(), table);
    if (reader.accept('OVERRIDING')) reader.index += 2;
    if (reader.accept('SET')) return this.#assignments(reader, scope, table);
    if (reader.at('DEFAULT')) return;
    const token = reader.peek();
    const values = this.query(reader, from);
    if (listed) return lookup.widths(token, values?.length, listed.length);
    const columns = table?.columns?.filter((name) => !table.unlisted?.includes(name));
    if (!values?.length || !columns || !table) return;
    const isMet = lookup.definitions.rules.padsInserts
      ? values.length <= columns.length
      : values.length === columns.length;
    const targets = new Map(values.map((name, at) => [name || String(at), columns[at] ?? '']));
    const fault = isMet
      ? `it inserts into ${table.label} by position, and the values would go to other columns`
      : `it inserts into ${table.label} by position, and would give ${values.length} values for ${columns.length} columns`;
    lookup.note(token, { isMet, fault, isVital: true, filling: { targets, columns } });
  }

  /** Without `table`, each column may be of any table of the scope. */
  #assignments(reader: Reader | undefined, scope: Scope, table: Source | undefined): void {
    const lookup = this.#lookup;
    for (const assignment of reader ? itemsOf(reader) : []) {
      const targets = assignment.until('=', ':=');
      for (const target of list(targets) ?? [targets]) {
        const token = target.peek();
        const qualifier = target.keyword(1) === '.' ? lookup.source(token?.value ?? '', scope) : undefined;
        const owner = table ?? scope.sources.find((source) => lookup.has(source, token?.value ?? ''));
        if (qualifier) this.expressions.scan(target, scope);
        else lookup.columnOf(token, owner ?? scope.sources.find(({ columns }) => !columns) ?? scope.sources[0]);
      }
      this.expressions.scan(assignment, scope);
    }
  }

  #update(reader: Reader, scope: Scope): Result {
    const clauses = clausesOf(reader, 'SET', 'FROM', ...AFTER_FROM);
    this.#from(clauses.get(''), scope);
    const table = scope.sources.length === 1 ? scope.sources[0] : undefined;
    this.#from(clauses.get('FROM'), scope);
    this.#assignments(clauses.get('SET'), scope, table);
    return this.#tail(clauses, scope);
  }

  #delete(reader: Reader, scope: Scope): Result {
    const clauses = clausesOf(reader, 'FROM', ...AFTER_FROM);
    const tables = clauses.get('FROM') ?? new Reader([]);
    const first = tables.until('USING');
    if (tables.done || first.has('JOIN')) {
      this.#from(new Reader(tables.tokens), scope);
    } else {
      this.#from(new Reader(tables.tokens, tables.index + 1), scope);
      // What comes before USING may only pick among the tables after it.
      const isPicked = first.tokens.length === 1 && scope.sources.some(({ name }) => name === first.peek()?.value);
      if (!isPicked && !first.has(',')) this.#from(first, scope);
    }
    return this.#tail(clauses, scope);
  }

  #merge(reader: Reader, scope: Scope): Result {
    const table = this.#table(reader, scope, true);
    reader.accept('USING');
    const other = this.#table(reader, scope);
    const parts: Token[][] = [[]];
    for (; !reader.done; reader.index++) {
      if (reader.at('WHEN', 'MATCHED') || reader.at('WHEN', 'NOT', 'MATCHED')) parts.push([]);
      parts.at(-1)?.push(reader.peek() as Token);
    }
    for (const part of parts.map((tokens) => new Reader(tokens))) {
      this.expressions.scan(part.until('UPDATE', 'INSERT'), scope);
      if (part.accept('UPDATE', 'SET')) this.#assignments(part.until('RETURNING'), scope, table);
      else if (part.accept('INSERT')) this.#rows(part, table, scope, innerScope(scope.outer, other && [other]));
    }
    return undefined;
  }
}

type Clauses = Map<string, Reader>;

/** Cuts a statement at these words. What comes before the first has the empty key. */
function clausesOf(reader: Reader, ...keywords: readonly string[]): Clauses {
  const clauses = new Map([['', reader.until(...keywords)]]);
  while (!reader.done) {
    const keyword = reader.keyword();
    reader.index++;
    const start = reader.index;
    // An aggregate's WITHIN GROUP and an index hint's FOR ORDER BY begin no clause.
    const isInner = /^(?:WITHIN|FOR)$/.test(reader.peek(-2)?.keyword ?? '');
    const clause = reader.until(...keywords);
    const [key = '', previous] = [...clauses].at(-1) ?? [];
    if (isInner)
      clauses.set(key, new Reader([...(previous?.tokens ?? []), ...reader.tokens.slice(start - 1, reader.index)]));
    else clauses.set(keyword, clause);
  }
  return clauses;
}

/** For `SELECT INTO a, b x, y`: leaves the variables in the clause, and gives the columns. */
function splitTargets(clauses: Clauses, both: Reader): Reader {
  both.accept('STRICT');
  do both.name();
  while (both.accept(','));
  clauses.set('INTO', new Reader(both.tokens.slice(0, both.index)));
  both.skipAny(...MODIFIERS);
  return new Reader(both.rest);
}

function namesIn(reader: Reader): string[] | undefined {
  return list(reader)?.map((item) => nameOfParts(item.name().parts).name);
}

function renamed(columns: Result, names: Result): Result {
  return names ? [...names, ...(columns?.slice(names.length) ?? [])] : columns;
}

function visible(source: Source | undefined): Result {
  return source?.columns?.filter((name) => !source.invisible?.includes(name));
}
