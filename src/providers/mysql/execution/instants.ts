import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import { readUpdate, type RowUpdate } from '../../../core/schema/operations/statements.ts';
import { toEdits } from '../../../core/schema/operations/to-edit.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { isName } from '../../../core/sql/token.ts';
import { RefusalError } from '../../../support/errors.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { isTimestamp } from '../model/columns.ts';
import { constantOf, isBareDefault, isNow } from '../model/defaults.ts';
import { nativeType } from '../types.ts';
import { dialect, qualified, quoted, soleName, usesAny } from '../syntax.ts';
import { tableChangeOf, type TableChange } from '../syntax/table-change.ts';
import { textOf } from './batch.ts';
import { alteredTable, readTable } from './live-table.ts';

/** A statement in which the server may copy TIMESTAMPs as local times, in a zone that may repeat an hour. */
export interface InstantsAtRisk {
  readonly table: QualifiedName;
  readonly columns: readonly string[];
  /** Whether it also computes or reads a local time, and so would give other values in UTC. */
  readonly needsZone: boolean;
}

const fixedZone = `SELECT IF(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) AS zone`;

/** Undefined for nearly all statements. An ALTER that copies a table moves even the columns that it leaves alone. */
export async function instantsAtRisk(
  operations: readonly ServerOperation[],
  session: Session,
): Promise<InstantsAtRisk | undefined> {
  const { provider } = session.server;
  const [first] = operations;
  if (!first || !capabilitiesOf(session.server).copiesLocalTimes) return undefined;
  const update = first.type === 'UPDATE_ROWS' ? readUpdate(first, provider) : undefined;
  const edits = operations.flatMap((operation) => toEdits(operation, provider));
  const written = tableChangeOf(first);
  const name = written && mayCopy(written) ? written.table : (update?.table ?? alteredTable(edits));
  if (!name || /^(?:UTC|[+-]\d\d:\d\d)$/.test(textOf((await session.query(fixedZone))[0]?.zone))) return undefined;
  const read = await readTable(name, session).catch((error: unknown) => {
    if (!isDatabaseError(error, 'unknown-object')) throw error;
  });
  if (!read) return undefined;
  const { table } = read;
  const stamps = table.columns.filter(isTimestamp).map((column) => column.name);
  const dropped = edits.flatMap(({ action, subject }) =>
    action === 'drop' && subject.kind === 'column' ? subject.object.name : [],
  );
  const columns = update ? copiedBy(update, stamps) : stamps.filter((stamp) => !isAmong(dropped, stamp));
  if (columns.length === 0) return undefined;
  const isLocal = (sql = ''): boolean => usesAny(sql, stamps) || /unix_?time/i.test(sql);
  const needsZone =
    table.columns.some(({ generated }) => isLocal(generated?.sql)) ||
    table.indexes.some((index) => index.columns.some(({ sql }) => isLocal(sql))) ||
    (written !== undefined && mayReadZone(written, stamps)) ||
    (update ? !onlyCopies(update, stamps) : edits.some((edit) => readsZone(edit, table, isLocal, session)));
  return { table: name, columns, needsZone };
}

function wordsOf({ clauses }: TableChange): string {
  return clauses.map(({ keyword }) => keyword || '?').join(' ');
}

/** Rows are moved between partitions as they are stored. */
function mayCopy(change: TableChange): boolean {
  const words = wordsOf(change);
  return (
    words !== '' &&
    !/\bALGORITHM (?:= )?(?:INSTANT|INPLACE)\b|\bPARTITION\b(?<!\bPARTITION BY\b.*)(?! BY\b)/.test(words)
  );
}

/** Hand-written SQL is judged by its words alone, with caution. */
function mayReadZone(change: TableChange, stamps: readonly string[]): boolean {
  return (
    /TIMESTAMP|UNIXTIME|\b(?:NOW|LOCALTIME)\b|\bDEFAULT \(/.test(wordsOf(change)) ||
    change.clauses.some((token) => isName(token) && isAmong(stamps, token.value))
  );
}

function isAmong(names: readonly string[], name: string | undefined): boolean {
  return names.some((one) => one.toLowerCase() === name?.toLowerCase());
}

/** The TIMESTAMPs that are assigned to others. One that is assigned to itself is not touched. */
function copiedBy({ assignments }: RowUpdate, stamps: readonly string[]): string[] {
  return assignments.flatMap(({ column, sql }) => {
    const source = soleName(sql) ?? column;
    return source !== column && isAmong(stamps, column) && isAmong(stamps, source) ? source : [];
  });
}

function onlyCopies({ assignments, where = '' }: RowUpdate, stamps: readonly string[]): boolean {
  const isCopy = ({ column, sql }: RowUpdate['assignments'][number]): boolean =>
    soleName(sql) === column || (isAmong(stamps, column) && isAmong(stamps, soleName(sql)));
  // A condition that has only words, such as IS NULL, compares no times.
  return assignments.every(isCopy) && tokenize(where, dialect).every(isName);
}

function readsZone(
  { action, subject }: Edit,
  table: Table,
  isLocal: (sql?: string) => boolean,
  { server }: Session,
): boolean {
  if (action === 'drop' || action === 'rename') return false;
  if (subject.kind === 'index') return subject.object.columns.some(({ sql }) => isLocal(sql));
  if (subject.kind === 'table') return /unix_?time/i.test(subject.object.mysql?.partitions?.join() ?? '');
  if (subject.kind !== 'column' || subject.object.type === '') return false;
  const column: Column = { ...subject.object, type: nativeType(subject.object.type, capabilitiesOf(server)) };
  const old = table.columns.find(({ name }) => isAmong([column.renamedFrom ?? column.name], name));
  if (isLocal(column.generated?.sql) || (old && isTimestamp(old) !== isTimestamp(column))) return true;
  if (!column.default) return false;
  const sql = 'sql' in column.default ? column.default.sql : undefined;
  const constant = 'literal' in column.default ? column.default.literal : constantOf(sql ?? '');
  if (isTimestamp(column))
    return constant === undefined ? !isNow(sql ?? '') && !/^null$/i.test(sql ?? '') : /[1-9]/.test(constant);
  // Each row gets a new column's default.
  return action === 'create' && sql !== undefined && (isNow(sql) || !isBareDefault(sql));
}

/** Refuses if a row holds an instant that the server would not find again from its local time. */
export async function refuseMovedInstants(
  { table, columns }: InstantsAtRisk,
  session: Session,
  signal?: AbortSignal,
): Promise<void> {
  const moves = columns
    .map(quoted)
    .map((name) => `UNIX_TIMESTAMP(${name}) <> UNIX_TIMESTAMP(CAST(${name} AS DATETIME(6)))`);
  const rows = `FROM ${qualified(table)} WHERE ${moves.join(' OR ')}`;
  if ((await session.query(`SELECT 1 ${rows} LIMIT 1`, { signal })).length === 0) return;
  throw new RefusalError(
    'values-damaged',
    `${table.name} holds a TIMESTAMP in an hour that the time zone repeats, which MySQL would move as it copies the rows. ` +
      'They cannot be copied in UTC, since the same statement works with local times.',
    {
      hint: `Convert to or from TIMESTAMP with a \`using\`, and add or change defaults and generated columns in an apply of their own. In SQL of your own, first SET time_zone = '+00:00'. To find the rows: SELECT * ${rows}`,
    },
  );
}
