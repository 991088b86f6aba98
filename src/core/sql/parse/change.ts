import type { ColumnReference } from '../tree/expressions.ts';
import type {
  Assignment,
  Change,
  ConflictResolution,
  Delete,
  Insert,
  Query,
  RowFilter,
  TableSource,
  Update,
  Upsert,
} from '../tree/statements.ts';
import { readOrderBy } from './call.ts';
import type { Cursor } from './cursor.ts';
import { readFields, readQuery, readWith } from './query.ts';
import { readSources, readValues } from './source.ts';

export function readQueryOrChange(cursor: Cursor): Query | Change {
  const common = readWith(cursor);
  const verb = cursor.choose('INSERT', 'REPLACE', 'UPDATE', 'DELETE');
  if (!verb) return readQuery(cursor, undefined, common);
  const change =
    verb === 'UPDATE' ? readUpdate(cursor) : verb === 'DELETE' ? readDelete(cursor) : readInsert(cursor, verb);
  return { ...change, with: common, returning: change.returning ?? readReturning(cursor) };
}

function readInsert(cursor: Cursor, verb: string): Insert {
  const resolution = verb === 'REPLACE' ? 'replace' : readResolution(cursor);
  if (!cursor.accept('INTO') && cursor.family !== 'mysql') cursor.fail();
  const name = cursor.qualifiedName();
  return {
    kind: 'insert',
    resolution,
    table: { kind: 'table', name, alias: cursor.at('AS') ? cursor.alias() : undefined },
    ...(cursor.family === 'mysql' && cursor.accept('SET') ? readAssignedRow(cursor) : readRows(cursor)),
    upsert: cursor.after('ON CONFLICT', () => readUpsert(cursor)),
    onDuplicateKey: cursor.after('ON DUPLICATE KEY UPDATE', () => readAssignments(cursor)),
  };
}

function readRows(cursor: Cursor): Pick<Insert, 'columns' | 'source'> {
  const mysql = cursor.family === 'mysql';
  if (cursor.accept('DEFAULT', 'VALUES') || (mysql && cursor.accept('(', ')', 'VALUES', '(', ')'))) return {};
  const listed = cursor.at('(') && !cursor.atQuery(1) && cursor.keyword(1) !== '(';
  const columns = listed ? readColumns(cursor) : undefined;
  const values = cursor.accept('VALUES') || (mysql && cursor.accept('VALUE'));
  return { columns, source: values ? readValues(cursor) : readQuery(cursor) };
}

/** MySQL's `INSERT INTO t SET a = 1`. */
function readAssignedRow(cursor: Cursor): Pick<Insert, 'columns' | 'source'> {
  const set = readAssignments(cursor);
  return {
    columns: set.flatMap(({ columns }) => columns),
    source: { kind: 'values', rows: [{ kind: 'row', items: set.map(({ value }) => value) }] },
  };
}

function readUpsert(cursor: Cursor): Upsert {
  const target = cursor.at('(') ? cursor.parenthesised(() => cursor.expressions()) : undefined;
  const targetWhere = target && cursor.condition('WHERE');
  const constraint = target ? undefined : cursor.after('ON CONSTRAINT', () => cursor.name());
  const set = cursor.after('DO UPDATE SET', () => readAssignments(cursor));
  if (!set) cursor.expect('DO', 'NOTHING');
  return { kind: 'upsert', target, targetWhere, constraint, set, where: set && cursor.condition('WHERE') };
}

function readUpdate(cursor: Cursor): Update {
  return {
    kind: 'update',
    resolution: readResolution(cursor),
    table: readTable(cursor),
    set: cursor.after('SET', () => readAssignments(cursor)) ?? cursor.fail(),
    from: cursor.after('FROM', () => readSources(cursor)),
    ...readFilter(cursor),
  };
}

function readDelete(cursor: Cursor): Delete {
  cursor.expect('FROM');
  return {
    kind: 'delete',
    table: readTable(cursor),
    // MySQL's USING lists the table itself as well, so it is another construct.
    using: cursor.family === 'mysql' ? undefined : cursor.after('USING', () => readSources(cursor)),
    ...readFilter(cursor),
  };
}

/** SQLite has RETURNING before ORDER BY, and MariaDB after LIMIT. */
function readFilter(cursor: Cursor): RowFilter & Pick<Change, 'returning'> {
  return {
    where: cursor.condition('WHERE'),
    returning: readReturning(cursor),
    orderBy: readOrderBy(cursor),
    limit: cursor.condition('LIMIT'),
  };
}

function readReturning(cursor: Cursor): Change['returning'] {
  return cursor.after('RETURNING', () => readFields(cursor));
}

function readResolution(cursor: Cursor): ConflictResolution | undefined {
  if (cursor.family === 'mysql') return cursor.choose('ignore');
  return cursor.after('OR', () => cursor.choose('replace', 'ignore', 'abort', 'fail', 'rollback') ?? cursor.fail());
}

function readTable(cursor: Cursor): TableSource {
  return { kind: 'table', name: cursor.qualifiedName(), alias: cursor.alias() };
}

function readAssignments(cursor: Cursor): Assignment[] {
  return cursor.list(() => ({
    kind: 'assignment',
    columns: cursor.at('(') ? readColumnPair(cursor) : [readColumn(cursor)],
    value: cursor.condition('=') ?? cursor.fail(),
  }));
}

/** One column in parentheses takes a row, which the tree could not tell from a plain assignment. */
function readColumnPair(cursor: Cursor): ColumnReference[] {
  const columns = readColumns(cursor);
  return columns.length > 1 ? columns : cursor.fail();
}

function readColumns(cursor: Cursor): ColumnReference[] {
  return cursor.parenthesised(() => cursor.list(() => readColumn(cursor)));
}

function readColumn(cursor: Cursor): ColumnReference {
  return { kind: 'column', name: cursor.qualifiedName(cursor.anyName()) };
}
