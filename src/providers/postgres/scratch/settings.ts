import { isDatabaseError } from '../../../core/connection/database-error.ts';
import { underSavepoint } from '../../../core/connection/savepoint.ts';
import type { Session } from '../../../core/connection/session.ts';
import type { Script } from '../../../core/sql/script.ts';
import { requireSettings } from '../../scratch.ts';
import { sessionStateOf } from '../driver/session-state.ts';
import { setStatement, type Settings } from '../driver/settings.ts';
import { judgeOf } from './judge.ts';
import { literal, quote } from '../syntax.ts';

const times = /timestamptz|timetz|time\s+zone/i;
const formatting = /to_char|to_number/i;

/**
 * The settings that bear on what a definition, or the code that makes one, means. Another server may lack a zone or a
 * locale, and for those there is a pattern of the SQL that cannot do without.
 */
const meaningful: Readonly<Record<string, RegExp | undefined>> = {
  timezone: times,
  timezone_abbreviations: times,
  lc_monetary: /\bmoney\b/i,
  lc_numeric: formatting,
  lc_time: formatting,
  datestyle: undefined,
  intervalstyle: undefined,
  extra_float_digits: undefined,
  bytea_output: undefined,
  xmloption: undefined,
  xmlbinary: undefined,
  array_nulls: undefined,
  backslash_quote: undefined,
  transform_null_equals: undefined,
  quote_all_identifiers: undefined,
};

/** What a database's session has, whether from the server, the database, the role or the connection. */
export interface ModelSettings {
  readonly values: Readonly<Record<string, string>>;
  /** Those that an application has made up, such as `app.region`. */
  readonly custom: Readonly<Record<string, string>>;
  /** Whether the database's other clients read a backslash in a string as an escape. trueup's sessions never do. */
  readonly backslashEscapes: boolean;
}

/** What a scratch database has taken from the database that it stands for. */
interface Taken extends Omit<ModelSettings, 'values'> {
  readonly settings: Settings;
  /** Those that its server refused, with the model's values. */
  readonly refused: Settings;
}

const taken = new WeakMap<Session, Taken>();

export async function readSettings(model: Session): Promise<ModelSettings> {
  const pairs = Object.keys(meaningful).map((name) => `'${name}', current_setting('${name}')`);
  const [row] = await model.query<
    Omit<ModelSettings, 'custom'> & { names: string[] }
  >(`SELECT json_build_object(${pairs.join(', ')}) AS values,
    (SELECT reset_val = 'off' FROM pg_catalog.pg_settings WHERE name = 'standard_conforming_strings') AS "backslashEscapes",
    ARRAY(SELECT lower(split_part(unnest(setconfig), '=', 1)) FROM pg_catalog.pg_db_role_setting
      WHERE setdatabase IN (0, (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()))
        AND (setrole = 0 OR pg_get_userbyid(setrole) = session_user)
      EXCEPT SELECT lower(name) FROM pg_catalog.pg_settings ORDER BY 1) AS names`);
  const { values = {}, backslashEscapes = false, names = [] } = row ?? {};
  const custom: Record<string, string> = {};
  // The server lists no custom setting, so their names come from where they are assigned.
  for (const name of [...names, ...sessionStateOf(model).settings.keys()].filter((one) => one.includes('.'))) {
    try {
      const [found] = await underSavepoint(model, () =>
        model.query(`SELECT current_setting(${literal(name)}, true) AS value`),
      );
      if (typeof found?.value === 'string') custom[name] = found.value;
    } catch (error) {
      // An extension's setting may be for superusers alone.
      if (!isDatabaseError(error, 'permission-denied')) throw error;
    }
  }
  return { values, custom, backslashEscapes };
}

/** `path` has the schemas of the model's search path. */
export async function takeSettings(
  session: Session,
  { values, ...others }: ModelSettings,
  path: readonly string[],
): Promise<void> {
  const settings = new Map(Object.entries(values)).set('search_path', path.map(quote).join(', '));
  // What a script leaves to these is left to the target's own, where the relation is created in earnest.
  settings.set('default_tablespace', '').set('default_table_access_method', 'heap');
  const refused = new Map<string, string>();
  for (const [name, value] of settings) {
    await session.run(setStatement(name, value)).catch((error: unknown) => {
      if (!meaningful[name] || !isDatabaseError(error) || error.sqlState !== '22023') throw error;
      settings.delete(name);
      refused.set(name, value);
    });
  }
  taken.set(session, { ...others, settings, refused });
}

export function hasBackslashEscapes(session: Session): boolean {
  return taken.get(session)?.backslashEscapes ?? false;
}

/** The settings that each file starts with. */
export function settingsFor(session: Session, script: Script): Settings {
  const found = taken.get(session);
  if (!found) return new Map();
  requireSettings(script, found.refused, meaningful);
  // Custom settings may hold secrets, so only those are taken that the script's code asks for.
  const judge = judgeOf(script);
  const code =
    Object.keys(found.custom).length > 0 ? script.statements.filter((one) => judge(one).role === 'code') : [];
  const words = new Set(
    code.flatMap((statement) => script.reach(statement).flat()).map(({ value }) => value.toLowerCase()),
  );
  return new Map([...found.settings, ...Object.entries(found.custom).filter(([name]) => words.has(name))]);
}
