import type { Session } from '../../../core/connection/session.ts';
import type { RowUpdate } from '../../../core/schema/operations/statements.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { runUnits, textOf, type Row } from './batch.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { dialect, literal } from '../syntax.ts';

/**
 * Refuses what a lax mode would cut or replace, and keeps an id of 0. NO_ZERO_DATE is left out, since it would stop any
 * change to a table that has such a default or value. The flags are in the order in which the server prints them.
 */
export const strictMode = 'NO_AUTO_VALUE_ON_ZERO,STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION';

/** Limits that are meant for people's queries. They would cut or stop trueup's, even a SHOW. */
export const noLimits = { sql_safe_updates: '0', sql_select_limit: '18446744073709551615', sql_big_selects: '1' };

/** The sql_mode that each session had, for as long as ours is in force. */
const ownModes = new WeakMap<Session, string>();

export function ownMode(session: Session): string | undefined {
  return ownModes.get(session);
}

/** A script may have set a mode of its own, as a dump's first lines do. */
export async function isLax(session: Session): Promise<boolean> {
  const [row] = await session.query('SELECT @@SESSION.sql_mode AS mode');
  return !textOf(row?.mode).includes('STRICT_');
}

function assignment(name: string, value: string): string {
  return `SESSION ${name} = ${/^(?:\d+|DEFAULT)$/.test(value) ? value : literal(value)}`;
}

export type Variables = ReadonlyMap<string, string>;

/** The session's values of those of the variables that this server has. */
export async function readVariables(session: Session, names: Iterable<string>): Promise<Map<string, string>> {
  const rows = await session.query(
    `SHOW SESSION VARIABLES WHERE Variable_name IN (${[...names].map(literal).join(', ')})`,
  );
  return new Map(rows.map((row) => [textOf(row.Variable_name), textOf(row.Value)]));
}

/**
 * Sets only the variables that the server has and that differ, since some take a privilege. Resolves to the former values
 * of those that it changed, and the names of those that the server refused.
 */
export async function changeVariables(
  session: Session,
  wanted: Variables,
): Promise<{ before: Variables; refused: string[] }> {
  if (wanted.size === 0) return { before: wanted, refused: [] };
  const differing = [...(await readVariables(session, wanted.keys()))].filter(
    ([name, value]) => value !== wanted.get(name),
  );
  const outcomes = await runUnits(
    session,
    differing.map(([name]) => `SET ${assignment(name, wanted.get(name) ?? '')}`),
  );
  return {
    before: new Map(differing.filter((_, at) => outcomes[at]?.rows)),
    refused: differing.filter((_, at) => outcomes[at]?.error).map(([name]) => name),
  };
}

/** Sets variables of the session. Resolves to the values that they had, and a function that puts those back. */
export async function setVariables(
  session: Session,
  values: Row,
): Promise<{ before: Row; restore: () => Promise<void> }> {
  const names = Object.keys(values);
  const assign = (row: Row): string => `SET ${names.map((name) => assignment(name, textOf(row[name]))).join(', ')}`;
  const read = `SELECT ${names.map((name) => `@@SESSION.${name} AS ${name}`).join(', ')}`;
  const [[before = {}] = []] = await session.queryAll([read, assign(values)]);
  return { before, restore: () => session.run(assign(before)) };
}

/**
 * Makes the server read our DDL, and print its own, the same way whatever its configuration. Resolves to a function
 * that puts the settings back.
 */
export async function applySettings(session: Session): Promise<() => Promise<void>> {
  if (ownModes.has(session)) return async () => {};
  const { cachesStatistics, generatesPrimaryKeys, restrictsForeignKeys, verboseTables } = capabilitiesOf(
    session.server,
  );
  const { before, restore } = await setVariables(session, {
    sql_mode: strictMode,
    sql_quote_show_create: '1',
    foreign_key_checks: '1',
    unique_checks: '1',
    ...noLimits,
    // Otherwise a COMMIT opens another transaction, or closes the connection.
    completion_type: 'NO_CHAIN',
    ...(verboseTables && { show_create_table_verbosity: '0' }),
    ...(generatesPrimaryKeys && { show_gipk_in_create_table_and_information_schema: '1' }),
    // With it on, a table that such a key already refers to cannot even be renamed.
    ...(restrictsForeignKeys && { restrict_fk_on_non_standard_key: '0' }),
    ...(cachesStatistics && { information_schema_stats_expiry: '0' }),
  });
  ownModes.set(session, textOf(before.sql_mode));
  return () => {
    ownModes.delete(session);
    return restore();
  };
}

/** Each of these could hide a row from a check, let a bad one in, cut a value, or give a table what the spec does not. */
const forOwnSteps: Variables = new Map(
  Object.entries({
    sql_mode: strictMode,
    sql_auto_is_null: 'OFF',
    check_constraint_checks: 'ON',
    default_regex_flags: '',
    system_versioning_asof: 'DEFAULT',
    max_error_count: '64',
    group_concat_max_len: String(2 ** 30),
    innodb_compression_default: 'OFF',
  }),
);

export async function fixSettings(session: Session): Promise<() => Promise<void>> {
  const { before } = await changeVariables(session, forOwnSteps);
  const restores = [...before].map(([name, value]) => assignment(name, value));
  return () => session.run(restores.length > 0 ? `SET ${restores.join(', ')}` : '');
}

/** Runs `work` with these values for some variables. */
export async function withVariables<T>(session: Session, values: Row, work: () => Promise<T>): Promise<T> {
  const { restore } = await setVariables(session, values);
  // If this fails the connection is lost.
  return work().finally(() => restore().catch(() => {}));
}

/**
 * With a div_precision_increment of 0, 1950 / 100 is 19. It is raised to the built-in default only for an update that
 * divides, since an ALTER that copies a table would compute its generated columns again with it.
 */
export async function withFullQuotients<T>(update: RowUpdate, session: Session, work: () => Promise<T>): Promise<T> {
  const tokens = update.assignments.flatMap(({ sql }) => tokenize(sql, dialect));
  if (!tokens.some(({ keyword }) => keyword === '/' || keyword === 'AVG')) return work();
  const [row] = await session.query('SELECT GREATEST(@@div_precision_increment, 4) AS digits');
  return withVariables(session, { div_precision_increment: row?.digits }, work);
}

/** A stored program keeps the mode that it is created under, which must be the user's, or one that their SQL has set. */
export async function inOwnMode<T>(session: Session, work: () => Promise<T>): Promise<T> {
  const own = ownMode(session);
  const [row] = own === undefined ? [] : await session.query('SELECT @@SESSION.sql_mode AS mode');
  return textOf(row?.mode) === strictMode ? withVariables(session, { sql_mode: own }, work) : work();
}

export async function withSettings<T>(session: Session, work: () => Promise<T>): Promise<T> {
  const restore = await applySettings(session);
  try {
    return await work();
  } finally {
    await restore();
  }
}

/**
 * Stops older servers from giving a TIMESTAMP a default and an ON UPDATE that nobody asked for. On some that takes SUPER;
 * without it, the plan that follows an apply shows what the server added. Resolves to a function that undoes it.
 */
export async function stateTimestamps(session: Session): Promise<() => Promise<void>> {
  const assign = (value: number): string => `SET SESSION explicit_defaults_for_timestamp = ${value}`;
  const [row] = await session.query('SELECT @@explicit_defaults_for_timestamp AS stated');
  const needed = textOf(row?.stated) === '0' && capabilitiesOf(session.server).sessionTimestampDefaults;
  const [changed] = await runUnits(session, needed ? [assign(1)] : []);
  return () => session.run(changed?.rows ? assign(0) : '');
}
