import type { QualifiedName } from '../../core/schema/common.ts';
import type { SqlDialect } from '../../core/sql/dialect.ts';
import { splitStatements } from '../../core/sql/split.ts';
import { textBetween } from '../../core/sql/token-cursor.ts';
import { Reader } from '../sql-effects/reader.ts';
import type { Change, ColumnChange, Target } from './changes.ts';
import type { BodyRules } from './rules.ts';
import { group, itemsOf, list, qualifiedName, tokensOf } from './tokens.ts';

const MODIFIERS =
  `GLOBAL LOCAL TEMP TEMPORARY UNLOGGED FOREIGN VIRTUAL MATERIALIZED RECURSIVE CONSTRAINT UNIQUE FULLTEXT
  SPATIAL ONLINE IGNORE`.split(/\s+/);
const NOT_A_COLUMN = /^(?:CONSTRAINT|PRIMARY|FOREIGN|UNIQUE|CHECK|FULLTEXT|SPATIAL)$/;
/** Where these are not reserved, a column may be called so. */
const MAY_BE_A_COLUMN = /^(?:INDEX|KEY|PARTITION)$/;

const kinds = {
  table: 'relation',
  tables: 'relation',
  view: 'relation',
  sequence: 'relation',
  type: 'relation',
  domain: 'relation',
  schema: 'schema',
  database: 'schema',
  function: 'function',
  aggregate: 'function',
  routine: 'function',
  procedure: 'procedure',
  trigger: 'trigger',
  event: 'event',
} as const;
type Noun = keyof typeof kinds;

/** What statements do to names, in order. Every branch of a block counts as taken. */
export function changesOfSql(sql: string, dialect: SqlDialect, rules: BodyRules): Change[] {
  return splitStatements(sql, dialect).flatMap(({ text }) =>
    new StatementReader(text, dialect, rules).statement(new Reader(tokensOf(text, dialect))),
  );
}

class StatementReader {
  readonly #sql: string;
  readonly #dialect: SqlDialect;
  readonly #rules: BodyRules;

  constructor(sql: string, dialect: SqlDialect, rules: BodyRules) {
    this.#sql = sql;
    this.#dialect = dialect;
    this.#rules = rules;
  }

  statement(reader: Reader): Change[] {
    const text = this.#textOf(reader);
    if (reader.at('BEGIN') || reader.at('IF')) return this.#block(reader);
    if (reader.accept('SET', 'STATEMENT')) {
      reader.until('FOR');
      reader.accept('FOR');
    }
    const strings = reader.rest.filter(({ kind }) => kind === 'string').map(({ value }) => value);
    const unknown: Change = { action: 'unknown', sql: text };
    switch (reader.choose('create', 'alter', 'drop', 'rename', 'do', 'use', 'set', 'prepare', 'execute')) {
      case 'create':
        return this.#create(reader, text);
      case 'alter':
        return this.#alter(reader, text);
      case 'drop':
        return this.#drop(reader, text);
      case 'rename':
        return reader.choose('table', 'tables') ? reader.items().map(renamedTable) : [];
      case 'do':
        return strings.flatMap((code) => this.#within(code).#block(new Reader(tokensOf(code, this.#dialect))));
      case 'use':
        return [{ action: 'set-path', path: reader.name().parts }];
      case 'set':
        reader.skipAny('LOCAL', 'SESSION');
        if (!reader.accept('SEARCH_PATH')) return this.#spelledOut(strings);
        reader.index++;
        return [{ action: 'set-path', path: reader.items().flatMap((item) => item.name().parts) }];
      case 'prepare':
        return this.#spelledOut(strings);
      case 'execute':
        return [...this.#spelledOut(strings), unknown];
      default:
        return /^(?:CALL|SELECT|PERFORM)$/.test(reader.keyword()) && reader.has('(') ? [unknown] : [];
    }
  }

  #within(sql: string): StatementReader {
    return new StatementReader(sql, this.#dialect, this.#rules);
  }

  /** A statement in a string is there to be executed. */
  #spelledOut(strings: readonly string[]): Change[] {
    return strings
      .filter((text) => /^\s*(?:CREATE|ALTER|DROP|RENAME)\s/i.test(text))
      .flatMap((text) => changesOfSql(text, this.#dialect, this.#rules));
  }

  #block(block: Reader): Change[] {
    const changes: Change[] = [];
    do {
      const statement = block.until(';');
      while (
        !statement.done &&
        !/^(?:CREATE|ALTER|DROP|RENAME|SET|PREPARE|EXECUTE|CALL|PERFORM)$/.test(statement.keyword())
      ) {
        statement.until('BEGIN', 'THEN', 'ELSE', 'LOOP', 'DO', 'REPEAT');
        statement.index++;
        statement.skipAny('NOT', 'ATOMIC');
      }
      changes.push(...this.statement(statement));
    } while (block.accept(';'));
    // What one statement of the block executes, another may have put together.
    return changes.map((change) => (change.action === 'unknown' ? { ...change, sql: this.#sql } : change));
  }

  #create(reader: Reader, text: string): Change[] {
    const replaces = reader.accept('OR', 'REPLACE');
    const isTemporary = /^TEMP/.test(reader.keyword());
    const isVirtual = reader.at('VIRTUAL');
    const noun = nounOf(reader);
    if (!noun) return reader.accept('INDEX') ? indexedTable(reader) : [];
    if (isTemporary || kinds[noun] === 'schema') return [];
    if (kinds[noun] !== 'relation') {
      const program = this.#rules.parse(text);
      return program ? [{ action: 'create-program', program, replaces }] : [];
    }
    reader.accept('IF', 'NOT', 'EXISTS');
    if (noun === 'view') return [this.#view(reader, replaces)];
    const target = qualifiedName(reader);
    if (noun === 'type') reader.accept('AS');
    const items = list(reader) ?? [reader];
    const copied = items.length === 1 && items[0]?.accept('LIKE') ? items[0] : undefined;
    if (copied) return [{ action: 'create-relation', target, like: qualifiedName(copied), replaces }];
    const isWhole = !isVirtual && items[0] !== reader && !reader.has('INHERITS', 'SELECT', 'AS');
    const columns = items.filter((item) => this.#atColumn(item)).map(definedColumn);
    const isKnown = isWhole && columns.every(({ to }) => to?.toUpperCase() !== 'LIKE');
    return [{ action: 'create-relation', target, columns: isKnown ? columns : undefined, replaces }];
  }

  #view(reader: Reader, replaces: boolean): Change {
    const target = qualifiedName(reader);
    const columns = list(reader)?.map((item) => ({ to: item.name().parts[0] }));
    reader.until('AS');
    reader.accept('AS');
    return { action: 'create-relation', target, columns, query: this.#textOf(reader), replaces };
  }

  #drop(reader: Reader, text: string): Change[] {
    const isTemporary = reader.at('TEMPORARY');
    const noun = nounOf(reader);
    const unknown: Change = { action: 'unknown', sql: text };
    if (!noun) {
      if (!reader.accept('INDEX')) return reader.choose('extension', 'owned') ? [unknown] : [];
      // A server that compiles bodies may find that one needed the index.
      return [...indexedTable(reader), ...(this.#rules.judge ? [unknown] : [])];
    }
    reader.accept('IF', 'EXISTS');
    return isTemporary ? [] : reader.items().map((item) => ({ action: 'drop', target: this.#target(noun, item) }));
  }

  #alter(reader: Reader, text: string): Change[] {
    const noun = nounOf(reader);
    if (!noun) return reader.at('EXTENSION') ? [{ action: 'unknown', sql: text }] : [];
    reader.accept('IF', 'EXISTS');
    reader.accept('ONLY');
    if (noun === 'view' && this.#rules.viewsAreBodies) return [this.#view(reader, true)];
    const target = this.#target(noun, reader);
    if (noun === 'event' && reader.has('DO')) return [{ action: 'unknown', sql: text }];
    reader.skipAny('*', 'NOWAIT');
    if (reader.accept('WAIT')) reader.index++;
    const columns: ColumnChange[] = [];
    const others: Change[] = [];
    for (const clause of itemsOf(reader)) {
      const to = newPlace(clause);
      if (to) others.push({ action: 'rename', target, to });
      else if (clause.at('SET', 'SEARCH_PATH')) others.push({ action: 'unknown', sql: text });
      else if (noun !== 'domain') columns.push(...this.#clause(clause));
    }
    return target.kind === 'relation' ? [{ action: 'alter', target, columns }, ...others] : others;
  }

  #clause(clause: Reader): ColumnChange[] {
    const verb = clause.choose('add', 'drop', 'rename', 'change', 'modify');
    const isStated = clause.choose('column', 'attribute') !== undefined;
    if (!verb || (!isStated && !this.#atColumn(clause))) return [];
    clause.choose('if exists', 'if not exists');
    if (verb === 'add') return (list(clause) ?? [clause]).filter((one) => this.#atColumn(one)).map(definedColumn);
    const from = clause.peek()?.value;
    if (verb === 'drop') return [{ from }];
    if (verb !== 'modify') clause.index++;
    if (verb !== 'rename') return [{ ...definedColumn(clause), from }];
    return clause.accept('TO') ? [{ from, to: clause.peek()?.value }] : [];
  }

  /** Whether a column comes next, and not a constraint or another part of a table. */
  #atColumn(reader: Reader): boolean {
    const word = reader.keyword();
    if (MAY_BE_A_COLUMN.test(word)) return !this.#dialect.reservedWords.has(word.toLowerCase());
    const isClause =
      reader.at('PERIOD', 'FOR') ||
      reader.at('SYSTEM', 'VERSIONING') ||
      (word === 'EXCLUDE' && /^(?:USING|\()$/.test(reader.keyword(1))) ||
      (word === 'VECTOR' && /^(?:INDEX|KEY)$/.test(reader.keyword(1))) ||
      (word === 'VALUE' && (reader.peek(1)?.kind === 'string' || reader.keyword(1) === 'IF'));
    return !isClause && !NOT_A_COLUMN.test(word);
  }

  #target(noun: Noun, reader: Reader): Target {
    const name = qualifiedName(reader);
    if (noun === 'trigger' && reader.accept('ON')) {
      const table = qualifiedName(reader);
      return { kind: noun, schema: table.schema, table: table.name, name: name.name };
    }
    const types = group(reader);
    return { kind: kinds[noun], ...name, arguments: types && this.#textOf(types) };
  }

  #textOf({ tokens, index }: Reader): string {
    return textBetween(this.#sql, tokens, index, tokens.length);
  }
}

function nounOf(reader: Reader): Noun | undefined {
  reader.skipAny(...MODIFIERS);
  if (/^(?:ALGORITHM|DEFINER|SQL)$/.test(reader.keyword()))
    reader.until('VIEW', 'AGGREGATE', 'FUNCTION', 'PROCEDURE', 'TRIGGER', 'EVENT', 'PACKAGE');
  if (reader.at('EVENT', 'TRIGGER')) return undefined;
  if (reader.at('AGGREGATE', 'FUNCTION')) reader.index++;
  return reader.choose(...(Object.keys(kinds) as Noun[]));
}

function definedColumn(reader: Reader): ColumnChange {
  const to = reader.peek()?.value;
  reader.index++;
  const words = { invisible: reader.has('INVISIBLE'), generated: reader.has('AS') };
  const first = reader.tokens.at(-1)?.keyword === 'FIRST' && !reader.done;
  reader.until('AFTER');
  const after = reader.accept('AFTER') ? reader.peek()?.value : undefined;
  return { to, ...words, first: first && after === undefined, after };
}

/** The new name or schema, if that is what the clause gives. */
function newPlace(clause: Reader): Partial<QualifiedName> | undefined {
  if (clause.accept('SET', 'SCHEMA')) return { schema: clause.peek()?.value };
  const renamesWhole = /^(?:TO|AS)$/.test(clause.keyword(1)) || !clause.has('TO');
  if (!renamesWhole || !clause.accept('RENAME')) return undefined;
  clause.skipAny('TO', 'AS');
  return qualifiedName(clause);
}

function renamedTable(item: Reader): Change {
  item.accept('IF', 'EXISTS');
  const target = { kind: 'relation', ...qualifiedName(item) } as const;
  item.until('TO');
  item.accept('TO');
  return { action: 'rename', target, to: qualifiedName(item) };
}

function indexedTable(reader: Reader): Change[] {
  reader.until('ON');
  reader.skipAny('ON', 'ONLY');
  return reader.done ? [] : [{ action: 'alter', target: qualifiedName(reader), columns: [] }];
}
