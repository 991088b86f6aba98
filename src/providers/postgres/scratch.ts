import type { Session } from '../../core/connection/session.ts';
import { TrueupError } from '../../support/errors.ts';
import { reachesOutside, type Scratch } from '../scratch.ts';
import { recoderOf } from './scratch/encoding.ts';
import { judgeOf } from './scratch/judge.ts';
import { register } from './scratch/register.ts';
import { literal, quote } from './syntax.ts';

interface Likeness {
  readonly encoding: string;
  readonly schema: string | null;
  readonly path: string;
  /** The row of pg_database, whose columns vary with the version. */
  readonly row: Readonly<Record<string, string | null | undefined>>;
}

/** Rows written by this transaction to the catalogs that all databases share, other than records of ownership. */
const sharedWrites = `SELECT sum(pg_catalog.pg_stat_get_xact_tuples_inserted(oid) + pg_catalog.pg_stat_get_xact_tuples_updated(oid)
    + pg_catalog.pg_stat_get_xact_tuples_deleted(oid))::text AS writes
  FROM pg_catalog.pg_class WHERE relisshared AND relkind = 'r' AND relname <> 'pg_shdepend'`;

export const scratch: Scratch = {
  async create(host, name, model) {
    const [like] = await model.query<Likeness>(`SELECT pg_encoding_to_char(encoding) AS encoding, to_json(d) AS row,
      current_schema() AS schema, current_setting('search_path') AS path FROM pg_database d WHERE datname = current_database()`);
    const session = await host.createDatabase(
      `CREATE DATABASE ${name} TEMPLATE template0 ${like ? localeOf(like) : ''}`,
    );
    if (like?.schema) await session.run(`CREATE SCHEMA IF NOT EXISTS ${quote(like.schema)}`);
    if (like) await session.run(setPath(like.path));
    return session;
  },

  register,

  remove: (host, name) => host.run(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),

  async loader(session, script) {
    const [{ path = '' } = {}] = await session.query<{ path?: string }>(
      `SELECT current_setting('search_path') AS path`,
    );
    const [judge, recode] = [judgeOf(script), recoderOf(script)];
    const defaults = 'SET synchronous_commit = off; SET check_function_bodies = off; SET DateStyle = ISO';
    return {
      judge(statement) {
        const verdict = judge(statement);
        if (verdict.role === 'skipped' || verdict.role === 'refused') return verdict;
        return { ...verdict, sql: recode(statement, verdict.sql ?? statement.text) };
      },
      reset: () => session.run(`RESET SESSION AUTHORIZATION; RESET ROLE; RESET ALL; ${defaults}; ${setPath(path)}`),
      run: (sql, role, signal) =>
        role === 'code' || role === 'data' ? runContained(session, sql, signal) : session.run(sql, { signal }),
    };
  },
};

function setPath(path: string): string {
  return `SELECT pg_catalog.set_config('search_path', ${literal(path)}, false)`;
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
