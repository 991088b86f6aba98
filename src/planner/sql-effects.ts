import type { Trait } from '../core/operation/traits.ts';
import type { SqlDialect } from '../core/sql/dialect.ts';
import { splitStatements } from '../core/sql/split.ts';
import {
  alterEffects,
  createEffects,
  dropEffects,
  programEffects,
  truncateEffects,
} from './sql-effects/definitions.ts';
import { clientEffects } from './sql-effects/clients.ts';
import type { Effect } from './sql-effects/effect.ts';
import { Reader } from './sql-effects/reader.ts';
import { statementTrait } from './sql-effects/traits.ts';
import { deleteEffects, insertEffects, mergeEffects, replaceEffects, updateEffects } from './sql-effects/writes.ts';

const moves = (): Effect[] => [{ kind: 'move' }];

const rowless = new Set('ALTER DROP RENAME TRUNCATE COMMENT GRANT REVOKE LOCK UNLOCK START COMMIT PRAGMA'.split(' '));

const readers: ReadonlyMap<string, (reader: Reader) => Effect[]> = new Map(
  Object.entries({
    DROP: dropEffects,
    TRUNCATE: truncateEffects,
    CREATE: createEffects,
    ALTER: alterEffects,
    DELETE: deleteEffects,
    UPDATE: updateEffects,
    INSERT: insertEffects,
    REPLACE: replaceEffects,
    MERGE: mergeEffects,
    RENAME: moves,
    USE: moves,
    ATTACH: moves,
    CALL: moves,
    EXECUTE: moves,
  }),
);

/** What SQL does to stored values, in order. It does not see into routines, triggers or strings that are executed. */
export function effectsOf(sql: string, dialect: SqlDialect): Effect[] {
  return splitStatements(sql, dialect).flatMap(({ text }) => {
    const reader = Reader.of(text, dialect);
    const rows: Effect[] = writesNoRows(reader) ? [] : [{ kind: 'rows' }];
    return [...programEffects(new Reader(reader.tokens), text), ...statementEffects(reader, dialect), ...rows];
  });
}

function writesNoRows(statement: Reader): boolean {
  if (statement.at('SET')) return statement.keyword(1) !== 'STATEMENT';
  if (!statement.at('CREATE')) return rowless.has(statement.keyword());
  const head = new Reader(statement.tokens.slice(0, 5));
  return !head.has('EXTENSION') && !(head.has('TABLE') && statement.has('AS', 'SELECT'));
}

/** The trait that all of its statements share. */
export function traitOfSql(sql: string, dialect: SqlDialect): Trait | undefined {
  const [first, ...others] = splitStatements(sql, dialect).map(({ text }) => {
    const statement = Reader.of(text, dialect);
    return statementTrait(statement, blocksOf(statement, dialect));
  });
  return others.every((trait) => trait === first) ? first : undefined;
}

/** The code of a DO statement is in a string. */
function blocksOf(statement: Reader, dialect: SqlDialect): Reader[] {
  if (!statement.at('DO')) return [];
  return statement.rest.flatMap(({ kind, value }) => (kind === 'string' ? Reader.of(value, dialect) : []));
}

function statementEffects(reader: Reader, dialect: SqlDialect): Effect[] {
  if (reader.accept('SET', 'STATEMENT')) {
    reader.until('FOR');
    reader.accept('FOR');
  }
  if (reader.at('SET')) return reader.has('SEARCH_PATH', 'SCHEMA') ? moves() : [];
  if (reader.at('WITH')) return withEffects(reader, dialect);
  if (reader.at('BEGIN') || reader.at('IF')) return blockEffects(reader, dialect);
  if (reader.at('DO')) return blocksOf(reader, dialect).flatMap((block) => blockEffects(block, dialect));
  const forClients = clientEffects(new Reader(reader.rest));
  const read = readers.get(reader.keyword());
  reader.index++;
  // REPLACE, TRUNCATE and INSERT are functions too.
  return [...(read && !reader.at('(') ? read(reader) : []), ...forClients];
}

/** Each named query may change rows, and so may the statement after them. */
function withEffects(reader: Reader, dialect: SqlDialect): Effect[] {
  const queries = reader.until('SELECT', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'MERGE').items();
  const bodies = queries.map((query) => {
    query.until('AS');
    query.skipAny('AS', 'NOT', 'MATERIALIZED', '(');
    return query.until(')');
  });
  return [...bodies, reader].flatMap((part) => statementEffects(part, dialect));
}

/** Every branch counts. What one creates does not, since it may not be taken. */
function blockEffects(block: Reader, dialect: SqlDialect): Effect[] {
  const effects: Effect[] = [];
  do {
    const statement = block.until(';');
    while (!statement.done && !readers.has(statement.keyword()) && !statement.at('WITH')) {
      statement.until('BEGIN', 'THEN', 'ELSE', 'LOOP', 'DO', 'REPEAT');
      statement.index++;
      statement.skipAny('NOT', 'ATOMIC');
    }
    effects.push(...statementEffects(statement, dialect).filter(({ kind }) => kind !== 'create'));
  } while (block.accept(';'));
  return effects;
}
