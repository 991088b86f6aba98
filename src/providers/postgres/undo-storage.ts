import type { Session } from '../../core/connection/session.ts';
import type { UndoStorage } from '../undo-storage.ts';
import { parentNames } from './model/parts.ts';
import { bypassSwitches } from './render/rows.ts';
import { roundTrip } from './undo-storage/round-trip.ts';
import { literal, qualified, quote } from './syntax.ts';

/** Under these, every type's text reads back as the same value, and prints the same each time. */
const settings = {
  extra_float_digits: '3',
  DateStyle: 'ISO, YMD',
  IntervalStyle: 'postgres',
  TimeZone: 'UTC',
  bytea_output: 'hex',
  xmloption: 'content',
  array_nulls: 'on',
  lc_monetary: 'C',
  row_security: 'off',
};

export const undoStorage: UndoStorage = {
  /** A standby has its primary's identifier and OIDs. A server may keep its control file from ordinary accounts. */
  async identify(session) {
    const allowed = ['system', 'checkpoint', 'recovery'].map(
      (part) => `has_function_privilege('pg_catalog.pg_control_${part}()', 'EXECUTE')`,
    );
    const [own] = await session.query<{ id: string; allowed: boolean }>(
      `SELECT oid::text AS id, ${allowed.join(' AND ')} AS allowed FROM pg_catalog.pg_database WHERE datname = current_database()`,
    );
    if (!own?.allowed) return { ids: [`/${own?.id}`] };
    // As floats, the times would be rounded by extra_float_digits.
    const [cluster] = await session.query<{ id: string; timeline: number; started: string; now: string }>(
      `SELECT system_identifier::text AS id, greatest(timeline_id, min_recovery_end_timeline) AS timeline,
          date_part('epoch', pg_postmaster_start_time())::numeric::text AS started,
          date_part('epoch', clock_timestamp())::numeric::text AS now
        FROM pg_catalog.pg_control_system(), pg_catalog.pg_control_checkpoint(), pg_catalog.pg_control_recovery()`,
    );
    const { id, timeline, started = 0, now = 0 } = cluster ?? {};
    return {
      ids: [`${id}/${own.id}`, `/${own.id}`],
      run: { started: Number(started), error: 0.001, now: Number(now) },
      timeline,
    };
  },

  async storageOf(session, table) {
    const relation = `${literal(qualified(table))}::regclass`;
    const [columns = [], children = []] = await session.queryAll([
      `SELECT attname AS name, attinhcount > 0 AS inherited FROM pg_catalog.pg_attribute
        WHERE attrelid = ${relation} AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`,
      `SELECT FROM pg_catalog.pg_inherits i JOIN pg_catalog.pg_class c ON c.oid = i.inhrelid
        WHERE i.inhparent = ${relation} AND NOT c.relispartition LIMIT 1`,
    ]);
    return {
      columns: columns.map(({ name, inherited }) => ({ name: String(name), inherited: inherited === true })),
      hasChildTables: children.length > 0,
    };
  },

  async rowHolders(session, table) {
    const columns = await session.query<{ holder: string; name: string }>(`WITH RECURSIVE holding (oid) AS (
        SELECT reltype FROM pg_catalog.pg_class WHERE oid = ${literal(qualified(table))}::regclass
        UNION SELECT COALESCE(c.reltype, objid) FROM pg_catalog.pg_depend
        JOIN holding ON refclassid = 'pg_catalog.pg_type'::regclass AND refobjid = holding.oid
        LEFT JOIN pg_catalog.pg_class c ON classid = c.tableoid AND objid = c.oid
        WHERE classid = refclassid OR c.reltype <> 0
      )
      SELECT attrelid::regclass::text AS holder, attname AS name FROM pg_catalog.pg_attribute
      JOIN pg_catalog.pg_class c ON c.oid = attrelid AND relkind = 'r' WHERE atttypid IN (TABLE holding) ORDER BY 1, 2`);
    const found = await session.queryAll(
      columns.map(({ holder, name }) => `SELECT FROM ONLY ${holder} WHERE num_nulls(${quote(name)}) = 0 LIMIT 1`),
    );
    return columns.filter((_, index) => found[index]?.length).map(({ holder, name }) => `${holder}.${name}`);
  },

  roundTrip,

  /** The settings are local to a transaction, for a pooler's sake, and are put back for the steps that share it. */
  async withSettings(session, work) {
    if (!session.inTransaction) {
      return session.rehearse(() => undoStorage.withSettings(session, work));
    }
    const names = Object.keys(settings);
    const assign = (values: Readonly<Record<string, unknown>>): string =>
      `SELECT ${names.map((name) => `set_config('${name}', ${literal(String(values[name]))}, true)`).join(', ')}`;
    const read = `SELECT ${names.map((name) => `current_setting('${name}') AS "${name}"`).join(', ')}`;
    const [[before = {}] = []] = await session.queryAll([read, assign(settings)]);
    const result = await work();
    await session.run(assign(before));
    return result;
  },

  /** Even the owner is subject to forced row security. Rolling back forces it again, and gives up the lock. */
  async unfiltered(session, table, work) {
    const [row] = await session.query(`SELECT row_security_active(${literal(qualified(table))}) AS filtered`);
    if (!row?.filtered) return work();
    return session.rehearse(async () => {
      await session.run(`ALTER TABLE ${qualified(table)} NO FORCE ROW LEVEL SECURITY`);
      return work();
    });
  },

  /** A failure rolls the transaction back, which switches everything on again. */
  async withoutTriggers(session, table, work) {
    const switches = await session.query<{ name: string; off: string; back: string }>(bypassSwitches(table));
    const set = (state: 'off' | 'back'): Promise<void> =>
      session.run(switches.map((one) => `ALTER TABLE ONLY ${one.name} ${one[state]}`).join('; '));
    await set('off');
    const result = await work();
    await set('back');
    return result;
  },

  ownRows: (table) => `ONLY ${qualified(table)}`,

  parentsOf: parentNames,

  hold: (table) => `LOCK TABLE ${qualified(table)} IN EXCLUSIVE MODE`,

  /** LOCK takes no sequence, and any ALTER keeps nextval waiting. */
  holdSequence: (sequence) => `ALTER SEQUENCE ${qualified(sequence)} NO CYCLE`,

  /** A cast to text would trim a char(n), and IS NULL is also true of a row of NULLs. */
  read: ({ name }) => `CASE WHEN num_nulls(${quote(name)}) = 0 THEN concat(${quote(name)}) END`,

  literal: (text) => literal(text),

  loosen: (table, columns) => ({
    ...table,
    columns: table.columns.map((column) => {
      if (!columns.has(column.name)) return column;
      const { inherited, storage, compression } = column.postgres ?? {};
      return { ...column, postgres: { inherited, storage, compression } };
    }),
    // Old rows need not satisfy a check that was never validated.
    checks: table.checks.filter(({ postgres }) => !postgres?.notValid),
    postgres: table.postgres && { ...table.postgres, forceRowSecurity: undefined },
  }),

  async counters(session, table, columns, atLeast) {
    const owned = columns.map((name) => `pg_get_serial_sequence(${literal(qualified(table))}, ${literal(name)})`);
    const found = await session.queryAll(owned.map((sql) => `SELECT ${sql} AS name`));
    const statements: string[] = [];
    for (const [index, sql] of owned.entries()) {
      const name = found[index]?.[0]?.name;
      if (typeof name === 'string') statements.push(await counterOf(session, name, sql, atLeast));
    }
    return statements;
  },

  sequenceCounter: async (session, sequence) => [
    await counterOf(session, qualified(sequence), literal(qualified(sequence))),
  ],

  refresh: (view) => `REFRESH MATERIALIZED VIEW ${qualified(view)}`,
};

/** `later` is SQL that will find the sequence once it is back. */
async function counterOf(session: Session, sequence: string, later: string, atLeast = false): Promise<string> {
  const [row] = await session.query<{ value: string; called: boolean }>(
    `SELECT last_value::text AS value, is_called AS called FROM ${sequence}`,
  );
  const value = literal(row?.value ?? '1');
  const statement = `SELECT setval(${later}, ${value}, ${row?.called === true})`;
  const isAhead = `sign(seqincrement) * (pg_sequence_last_value(seqrelid)::numeric - ${value}) >= 0`;
  return atLeast
    ? `${statement} FROM pg_catalog.pg_sequence WHERE seqrelid = ${later}::regclass AND (${isAhead}) IS NOT TRUE`
    : statement;
}
