import type { Session } from '../../core/connection/session.ts';
import type { UndoStorage } from '../undo-storage.ts';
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
  async storageOf(session, table) {
    const relation = `${literal(qualified(table))}::regclass`;
    const [columns = [], heirs = []] = await session.queryAll([
      `SELECT attname AS name, attinhcount > 0 AS inherited FROM pg_catalog.pg_attribute
        WHERE attrelid = ${relation} AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`,
      `SELECT FROM pg_catalog.pg_inherits i JOIN pg_catalog.pg_class c ON c.oid = i.inhrelid
        WHERE i.inhparent = ${relation} AND NOT c.relispartition LIMIT 1`,
    ]);
    return {
      columns: columns.map(({ name, inherited }) => ({ name: String(name), inherited: inherited === true })),
      hasHeirs: heirs.length > 0,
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

  ownRows: (table) => `ONLY ${qualified(table)}`,

  hold: (table) => `LOCK TABLE ${qualified(table)} IN EXCLUSIVE MODE`,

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

  async counters(session, table, columns) {
    const owned = columns.map((name) => `pg_get_serial_sequence(${literal(qualified(table))}, ${literal(name)})`);
    const found = await session.queryAll(owned.map((sql) => `SELECT ${sql} AS name`));
    const statements: string[] = [];
    for (const [index, sql] of owned.entries()) {
      const name = found[index]?.[0]?.name;
      if (typeof name === 'string') statements.push(await counterOf(session, name, sql));
    }
    return statements;
  },

  sequenceCounter: async (session, sequence) => [
    await counterOf(session, qualified(sequence), literal(qualified(sequence))),
  ],

  refresh: (view) => `REFRESH MATERIALIZED VIEW ${qualified(view)}`,
};

/** `later` is SQL that will find the sequence once it is back. */
async function counterOf(session: Session, sequence: string, later: string): Promise<string> {
  const [row] = await session.query<{ value: string; called: boolean }>(
    `SELECT last_value::text AS value, is_called AS called FROM ${sequence}`,
  );
  return `SELECT setval(${later}, ${literal(row?.value ?? '1')}, ${row?.called === true})`;
}
