import type { Session } from '../../../core/connection/session.ts';
import { runUnits, textOf, type Row } from './batch.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { literal } from '../syntax.ts';

/**
 * Refuses what a lax mode would cut or replace, and keeps an id of 0. NO_ZERO_DATE is left out, since it would stop any
 * change to a table that has such a default or value.
 */
export const strictMode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION';

/** The sql_mode that each session had, for as long as ours is in force. */
const ownModes = new WeakMap<Session, string>();

export function ownMode(session: Session): string | undefined {
  return ownModes.get(session);
}

/** Sets variables of the session. Resolves to the values that they had, and a function that puts those back. */
export async function setVariables(
  session: Session,
  values: Row,
): Promise<{ before: Row; restore: () => Promise<void> }> {
  const names = Object.keys(values);
  const sqlOf = (text: string): string => (/^\d+$/.test(text) ? text : literal(text));
  const assign = (row: Row): string =>
    `SET ${names.map((name) => `SESSION ${name} = ${sqlOf(textOf(row[name]))}`).join(', ')}`;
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
  const { cachesStatistics, generatesPrimaryKeys, restrictsForeignKeys } = capabilitiesOf(session.server);
  const { before, restore } = await setVariables(session, {
    sql_mode: strictMode,
    sql_quote_show_create: '1',
    foreign_key_checks: '1',
    unique_checks: '1',
    sql_safe_updates: '0',
    sql_select_limit: '18446744073709551615',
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
