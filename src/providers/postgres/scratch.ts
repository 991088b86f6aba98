import type { Session } from '../../core/connection/session.ts';
import { TrueupError } from '../../support/errors.ts';
import { reachesOutside, type Scratch } from '../scratch.ts';
import { cutAfterResets, namesInPath, setStatement, type Settings } from './driver/settings.ts';
import { recoderOf } from './scratch/encoding.ts';
import { judgeOf } from './scratch/judge.ts';
import { register } from './scratch/register.ts';
import { hasBackslashEscapes, readSettings, settingsFor, takeSettings } from './scratch/settings.ts';
import { literal, quote } from './syntax.ts';

interface Likeness {
  readonly encoding: string;
  readonly schema: string | null;
  readonly path: string;
  readonly role: string;
  /** The row of pg_database, whose columns vary with the version. */
  readonly row: Readonly<Record<string, string | null | undefined>>;
}

/** Rows written by this transaction to the catalogs that all databases share, other than records of ownership. */
const sharedWrites = `SELECT sum(pg_catalog.pg_stat_get_xact_tuples_inserted(oid) + pg_catalog.pg_stat_get_xact_tuples_updated(oid)
    + pg_catalog.pg_stat_get_xact_tuples_deleted(oid))::text AS writes
  FROM pg_catalog.pg_class WHERE relisshared AND relkind = 'r' AND relname <> 'pg_shdepend'`;

export const scratch: Scratch = {
  async create(host, name, model) {
    // Behind a pooler, the model may get no server connection once the scratch database is there.
    const [like, settings] = [await likenessOf(model), await readSettings(model)];
    const session = await host.createDatabase(
      `CREATE DATABASE ${name} TEMPLATE template0 ${like ? localeOf(like) : ''}`,
    );
    if (like?.schema) await session.run(`CREATE SCHEMA IF NOT EXISTS ${quote(like.schema)}`);
    const path = namesInPath(like?.path ?? '').map((schema) => (schema === '$user' ? (like?.role ?? '') : schema));
    await takeSettings(session, settings, path);
    return session;
  },

  async surroundings(model) {
    const like = await likenessOf(model);
    return [like && localeOf(like), await readSettings(model)];
  },

  readsBackslashes: (session, text) => hasBackslashEscapes(session) && !/standard_conforming_strings/i.test(text),

  ownStrings: 'SET standard_conforming_strings = on',

  register,

  remove: (host, name) => host.run(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),

  async loader(session, script, { asClient }) {
    const [judge, recode] = [judgeOf(script), recoderOf(script)];
    const ours = new Map(settingsFor(session, script))
      .set('synchronous_commit', 'off')
      .set('check_function_bodies', 'off')
      .set('standard_conforming_strings', 'on');
    const settings = new Map(ours);
    if (asClient && hasBackslashEscapes(session)) settings.set('standard_conforming_strings', 'off');
    const resetTo = (values: Settings): Promise<void> => {
      const statements = [...values].map(([name, value]) => setStatement(name, value));
      return session.run(`RESET SESSION AUTHORIZATION; RESET ROLE; RESET ALL; ${statements.join('; ')}`);
    };
    return {
      judge(statement) {
        const verdict = judge(statement);
        if (verdict.role === 'skipped' || verdict.role === 'refused') return verdict;
        return { ...verdict, sql: recode(statement, verdict.sql ?? statement.text) };
      },
      reset: () => resetTo(settings),
      finish: () => resetTo(ours),
      async run(sql, role, signal) {
        if (role === 'code' || role === 'data') return runContained(session, sql, signal);
        await session.run(sql, { signal });
        // A setting that the script resets goes back to the target's value.
        const reset = sql.replace(
          /^(?:RESET|SET)\s+(?:SESSION\s+)?TIME\s+ZONE(?:\s+(?:LOCAL|DEFAULT))?$/i,
          'RESET timezone',
        );
        const repair = role === 'setting' && cutAfterResets(reset, settings)[0]?.repair;
        if (repair) await session.run(repair);
      },
    };
  },
};

async function likenessOf(model: Session): Promise<Likeness | undefined> {
  const [like] = await model.query<Likeness>(`SELECT pg_encoding_to_char(encoding) AS encoding, to_json(d) AS row,
    current_schema() AS schema, current_setting('search_path') AS path, current_user AS role
    FROM pg_database d WHERE datname = current_database()`);
  return like;
}

function localeOf({ encoding, row }: Likeness): string {
  const locale = row.datlocale ?? row.daticulocale;
  const provider = row.datlocprovider === 'i' ? 'icu' : 'builtin';
  const options = { ENCODING: encoding, LC_COLLATE: row.datcollate, LC_CTYPE: row.datctype };
  return Object.entries(locale ? { ...options, LOCALE_PROVIDER: provider, [`${provider}_LOCALE`]: locale } : options)
    .map(([option, value]) => `${option} ${literal(value ?? '')}`)
    .join(' ');
}

/** Code can build statements that no reading of it shows. In a transaction, those on roles and databases fail or are undone. */
async function runContained(session: Session, sql: string, signal: AbortSignal): Promise<void> {
  const writes = async (): Promise<unknown> => (await session.query(sharedWrites))[0]?.writes;
  await session.run('BEGIN');
  try {
    const before = await writes();
    await session.run(sql, { signal });
    if ((await writes()) !== before)
      throw new TrueupError('outside-scratch', `it ${reachesOutside}, and was rolled back`);
    await session.run('COMMIT');
  } finally {
    if (session.inTransaction) await session.run('ROLLBACK');
  }
}
