import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { apply, connect, load, plan } from '../../../src/index.ts';
import { exited, fileWith, folderWith, trueup } from '../../support/cli.js';
import { freshDatabase } from '../../support/fresh-database.js';
import { poolFor } from '../../support/pool.js';
import { assertSettled, inspectedSpec, rowsOf, specOf } from '../../support/scenario.js';
import { describeEngine, describeNeeding, sharedServer, startPostgres } from '../../support/servers.js';
import { owner } from '../../support/servers/postgres.js';
import { scratchFolder } from '../../support/servers/process.js';

const unusual = {
  timezone: 'America/New_York',
  datestyle: 'German, DMY',
  intervalstyle: 'sql_standard',
  timezone_abbreviations: 'Australia',
  extra_float_digits: '-3',
  bytea_output: 'escape',
  xmloption: 'document',
  array_nulls: 'off',
  transform_null_equals: 'on',
  quote_all_identifiers: 'on',
  standard_conforming_strings: 'off',
  session_replication_role: 'replica',
};

const repeated = '2024-11-03 01:30';
const skipped = '2024-03-10 02:30';
const instant = (time) => `${time}:00+00`;

/** The old type, the new type, a value, and its text afterwards under the usual settings and in UTC. */
const plain = [
  ['real', 'text', '1234567', '1.234567e+06'],
  ['double precision', 'numeric', '0.30000000000000004', '0.30000000000000004'],
  ['real[]', 'text', '{1.2345678,NULL}', '{1.2345678,NULL}'],
  ['point', 'text', '(0.30000000000000004,1)', '(0.30000000000000004,1)'],
  ['interval', 'text', '-1 day -02:00', '-1 days -02:00:00'],
  ['span', 'varchar(30)', '(1 day,1.2345678)', '("1 day",1.2345678)'],
  ['bytea', 'text', '\\x6162', '\\x6162'],
  ['text', 'text[]', '{a,NULL}', '{a,NULL}'],
  ['text', 'xml', 'a <b/>', 'a <b/>'],
  ['text', 'date', '2024-02-01', '2024-02-01'],
  ['text', 'date', '2024/2/1', '2024-02-01'],
  ['text', 'date', '20240201', '2024-02-01'],
  ['text', 'date', 'Feb 1, 2024', '2024-02-01'],
  ['text', 'date', '25.12.2024', '2024-12-25'],
  ['text', 'date', 'infinity', 'infinity'],
  ['text', 'timestamp', skipped, `${skipped}:00`],
  ['text', 'timestamp', 'Thu Feb 01 10:00:00 2024', '2024-02-01 10:00:00'],
  ['text', 'timestamptz', `${repeated}-04`, instant('2024-11-03 05:30')],
  ['text', 'timestamptz', '2024-11-03T06:30:00.000Z', instant('2024-11-03 06:30')],
  ['text', 'timestamptz', 'Thu, 1 Feb 2024 10:00:00 +0100', instant('2024-02-01 09:00')],
  ['text', 'timestamptz', '2024-11-03 02:00', instant('2024-11-03 07:00')],
  ['text', 'timestamptz', `${repeated} Europe/Berlin`, instant('2024-11-03 00:30')],
  ['text', 'daterange', '[2024-02-01,)', '[2024-02-01,)'],
  ['text', 'timetz', '10:00+02', '10:00:00+02'],
  ['text', 'interval', '-1 day +2 hours', '-1 days +02:00:00'],
  ['text', 'interval', '-02:03:04', '-02:03:04'],
  ['text', 'money', '1,234.50', '$1,234.50'],
  ['timestamp', 'timestamptz', '2024-11-03 00:59', instant('2024-11-03 04:59')],
  ['timestamp', 'timestamptz', '-infinity', '-infinity'],
  ['timestamptz', 'timestamp', instant('2024-11-03 07:00'), '2024-11-03 02:00:00'],
  ['timestamptz', 'timestamptz(0)', instant('2024-11-03 05:30'), instant('2024-11-03 05:30')],
  ['tsrange', 'tstzrange', '[2024-07-01,)', `["${instant('2024-07-01 04:00')}",)`],
];

const guessed = [
  ['text', 'date', '01/02/2024'],
  ['text', 'date', '1 Feb 24'],
  ['text', 'date', '240201'],
  ['text', 'date', 'yesterday'],
  ['text', 'timestamp', '01.02.2024 10:00'],
  ['text', 'timestamp', `${repeated}-05`],
  ['text', 'timestamptz', skipped],
  ['text', 'timestamptz', repeated],
  ['text', 'timestamptz', '2024-10-27 02:30 Europe/Berlin'],
  ['text', 'timestamptz', '2024-02-01 10:00 EST'],
  ['text', 'timestamptz', '2024-02-01 10:00 GMT+1'],
  ['text', 'timetz', '10:00'],
  ['text', 'interval', '-1 2:03:04'],
  ['text', 'interval', '-1 day 2 hours'],
  ['text', 'money', '1,50'],
  ['text', 'date[]', '{2024-02-01,01/02/03}'],
  ['text', 'daterange', '[01/02/2024,)'],
  ['text', 'tstzrange', `["${repeated}",)`],
  ['text', 'day', '01/02/2024'],
  ['text', 'span', '("-1 2:00:00",1)'],
  ['time', 'timetz', '10:00'],
  ['timestamp', 'timestamptz', skipped],
  ['timestamp', 'timestamptz', repeated],
  ['timestamp[]', 'timestamptz[]', `{"${repeated}"}`],
  ['timestamptz', 'timestamp', instant('2024-11-03 05:30')],
  ['timestamptz', 'timestamp', instant('2024-11-03 06:30')],
  ['tsrange', 'tstzrange', `["${repeated}",)`],
  ['local_visit', 'visit', `("${repeated}")`],
];

const types = `CREATE TYPE span AS (length interval, weight real); CREATE DOMAIN day AS date;
  CREATE TYPE local_visit AS (at timestamp); CREATE TYPE visit AS (at timestamptz);`;
const tableOf = (cases, side) => `${types} CREATE TABLE t (${cases.map((one, at) => `c${at} ${one[side]}`).join()});`;
const rowOf = (cases) => `INSERT INTO t VALUES (${cases.map(([, , value]) => `'${value}'`).join()})`;
const sqlSpec = (sql) => load(fileWith('spec.sql', sql));

describeEngine('postgres', () => {
  describe("a database's own settings", () => {
    const database = freshDatabase('postgres', () => session?.close());
    let session;
    /** Only sessions that open afterwards have them, and so `database.sql` does not. */
    const under = async (settings) => {
      for (const [name, value] of Object.entries(settings))
        await database.sql(`ALTER DATABASE ${database.name} SET ${name} = '${value}'`);
      return (session = await connect(database.url));
    };

    it('change nothing in what a plain value converts to', async () => {
      await database.sql(`${tableOf(plain, 0)} ${rowOf(plain)}; SET timezone = UTC`);
      await apply(await under(unusual), await sqlSpec(tableOf(plain, 1)));
      const texts = await database.rows(`SELECT ${plain.map((_, at) => `c${at}::text`).join()} FROM t`);
      assert.deepEqual(texts, [plain.map(([, , , text]) => text)]);
      assert.deepEqual(await rowsOf(session, 'SHOW extra_float_digits'), [['-3']]);
    });

    it('settle no guess', async () => {
      await database.sql(`${tableOf(guessed, 0)} ${rowOf(guessed)}`);
      const error = await apply(await under(unusual), await sqlSpec(tableOf(guessed, 1))).catch((found) => found);
      assert.match(error.message, /can be read in two ways/);
      assert.deepEqual(
        guessed.filter((_, at) => !error.message.includes(`t.c${at} cannot become`)),
        [],
      );
    });

    it("still hold for the spec's own expressions, but cut no digit and let no orphan in", async () => {
      await database.sql(`CREATE TABLE p (id int PRIMARY KEY, size real); INSERT INTO p VALUES (1, 1234567);
        CREATE TABLE t (day text, gap text, length interval, f real, p int REFERENCES p);
        INSERT INTO t VALUES ('01/02/2024', '-1 2:00', '1 day', 1234567, NULL)`);
      const specWith = (parent) =>
        specOf(`
          tables:
            - name: p
              columns: [{ name: id, type: int, primaryKey: true }, { name: size, type: real }]
              rows: { key: [id], values: [{ id: 1, size: 1234568 }] }
            - name: t
              columns:
                - { name: day, type: date, using: "day::date" }
                - { name: length, type: text }
                - { name: gap, type: interval, using: "gap::interval" }
                - { name: f, type: text, using: "f::text" }
                - { name: p, type: int, references: { table: p }, notNull: true, backfill: "${parent}" }
                - { name: list, type: "int[]", default: "{1,NULL}" }`);
      await assert.rejects(apply(await under(unusual), await specWith(2)), /foreign key/);
      await apply(session, await specWith(1));
      await assertSettled(session, await specWith(1));
      assert.deepEqual(await database.rows('SELECT day::text, gap::text, length, f, size::int FROM t, p'), [
        ['2024-02-01', '-1 days -02:00:00', '1 day', '1.234567e+06', 1234568],
      ]);
    });

    it("hold for a migration's own SQL, and not for its planned steps", async () => {
      await database.sql('CREATE TABLE t (f real); INSERT INTO t VALUES (1234567)');
      await under({ extra_float_digits: '0' });
      const folder = folderWith({
        '1_convert.up.yaml': `version: 1
operations:
  - { type: RUN_SQL, /SQL_P/SQL: "CREATE TABLE seen AS SELECT f::text FROM t" }
  - { type: STEP }
  - { type: RUN_SQL, /SQL_P/SQL: "ALTER TABLE t ALTER f TYPE text" }
  - { type: RUN_SQL, /SQL_P/SQL: "INSERT INTO seen SELECT f::real::text FROM t" }`,
      });
      exited(0, await database.trueup('migrate', 'up', '--migrations', folder, '--yes'));
      assert.deepEqual(await database.rows('SELECT f FROM t UNION ALL TABLE seen'), [
        ['1.234567e+06'],
        ['1.23457e+06'],
        ['1.23457e+06'],
      ]);
    });

    it('round nothing in a hand-written change of type', async () => {
      await database.sql('CREATE TABLE t (f real); INSERT INTO t VALUES (1234567)');
      await under({ extra_float_digits: '0' });
      const folder = folderWith({ '1_convert.up.sql': 'ALTER TABLE t ALTER f TYPE text;' });
      exited(0, await database.trueup('migrate', 'up', '--migrations', folder, '--yes'));
      assert.deepEqual(await database.rows('SELECT f FROM t'), [['1.234567e+06']]);
    });

    it('keep no undo from its database', async () => {
      await database.sql('CREATE TABLE t (id int PRIMARY KEY, f real); INSERT INTO t VALUES (1, 1234567)');
      await under({ extra_float_digits: '-8' });
      const spec = fileWith('spec.sql', 'CREATE TABLE t (id int PRIMARY KEY)');
      const [folder, flags] = [folderWith({}), ['--yes', '--allow', 'data-loss']];
      exited(0, await database.trueup('apply', spec, '--undo-dir', folder, ...flags));
      exited(0, await database.trueup('undo', folder, ...flags));
      assert.deepEqual(await database.rows('SELECT f::int FROM t'), [[1234567]]);
    });

    it('do not get into the rows of a new migration', async () => {
      await under({ array_nulls: 'off', intervalstyle: 'sql_standard' });
      const columns =
        '[{ name: id, type: int, primaryKey: true }, { name: list, type: "text[]" }, { name: gap, type: interval }]';
      const folder = folderWith({});
      for (const gap of ['-1 day -02:00', '1 day']) {
        const rows = `[{ id: 1, list: "{NULL}", gap: "${gap}" }]`;
        const spec = fileWith('spec.yaml', `version: 1\ntables: [{ name: t, columns: ${columns}, rows: ${rows} }]`);
        exited(0, await database.trueup('migrate', 'new', 'rows', spec, '--migrations', folder));
      }
      await database.sql(`ALTER DATABASE ${database.name} RESET ALL`);
      for (const direction of ['up', 'down'])
        exited(0, await database.trueup('migrate', direction, '--migrations', folder, '--yes', '--allow', 'data-loss'));
      assert.deepEqual(await database.rows('SELECT list[1], gap::text FROM t'), [[null, '-1 days -02:00:00']]);
    });

    it('are those of the scratch database, also on another server', async () => {
      const sql = String.raw`CREATE TABLE t (at timestamptz DEFAULT '01/02/2030 10:00 EST', gap interval DEFAULT '-1 2:00',
          list text[] DEFAULT '{NULL}', note text DEFAULT E'a\tb' CHECK (note = NULL OR at > '2024-01-01'));
        SET timezone = UTC; RESET timezone;
        CREATE TABLE u (at timestamptz DEFAULT '2030-01-01');
        SET TIME ZONE 'UTC'; SET TIME ZONE DEFAULT;
        DO $$ BEGIN EXECUTE format('CREATE TABLE %I (at timestamptz DEFAULT %L)', current_setting('app.region'), '2030-01-01'); END $$;`;
      const escaped = String.raw`CREATE TABLE e (note text DEFAULT 'it\'s\ta')`;
      await (await under({ ...unusual, 'app.region': 'east' })).run(sql);
      await database.sql(escaped.replace("'it", "E'it"));
      const spec = await load(folderWith({ 'a.sql': sql, 'b.sql': escaped }));
      await assertSettled(session, spec);
      const devUrl = `${(await sharedServer('postgres')).url}/postgres?options=-c%20timezone%3DAsia/Tokyo`;
      assert.deepEqual((await plan(session, spec, { devUrl })).steps, []);
      await assertSettled(session, await inspectedSpec(session));
    });

    describe('beside those of another target', () => {
      const other = freshDatabase('postgres');

      it('give each its own reading of a SQL file', async () => {
        await under({ timezone: 'Asia/Tokyo' });
        await other.sql(`ALTER DATABASE ${other.name} SET timezone = 'America/Lima'`);
        const file = fileWith('a.sql', "CREATE TABLE t (at timestamptz DEFAULT '2030-01-01')");
        exited(0, await trueup(['apply', file, '--url', database.url, '--url', other.url, '--yes']));
        const hour = "INSERT INTO t DEFAULT VALUES RETURNING to_char(at AT TIME ZONE 'UTC', 'HH24')";
        assert.deepEqual([await database.rows(hour), await other.rows(hour)], [[['15']], [['05']]]);
      });
    });

    it('place what the spec does not, and move nothing that is older', async function () {
      const space = `space_${database.name}`;
      const inPlace = await database.rows("SELECT 1 FROM pg_settings WHERE name = 'allow_in_place_tablespaces'");
      if (inPlace.length === 0) this.skip();
      await database.sql(`SET allow_in_place_tablespaces = on; CREATE TABLESPACE ${space} LOCATION '';
        CREATE ACCESS METHOD pile TYPE TABLE HANDLER heap_tableam_handler; CREATE TABLE old (id int PRIMARY KEY)`);
      await under({ default_tablespace: space, default_table_access_method: 'pile' });
      const sql = `CREATE TABLE old (id int PRIMARY KEY);
        CREATE TABLE p (id int PRIMARY KEY, n int, UNIQUE (id, n)) PARTITION BY RANGE (id);
        CREATE TABLE p1 PARTITION OF p DEFAULT; CREATE INDEX by_n ON p (n);
        CREATE TABLE x (r int4range, EXCLUDE USING gist (r WITH &&));
        CREATE MATERIALIZED VIEW m AS SELECT 1 AS one; CREATE INDEX by_one ON m (one);`;
      await apply(session, await sqlSpec(sql));
      await apply(session, await sqlSpec(`${sql} CREATE INDEX by_id ON old (id)`), { online: true });
      await assertSettled(session, await inspectedSpec(session));
      const stated = 'postgres: { tablespace: pg_default, accessMethod: heap }';
      const spec = await specOf(`tables: [{ name: y, columns: [{ name: id, type: int }], ${stated} }]`);
      await apply(session, spec, { include: ['y'] });
      const places = `SELECT relname, reltablespace <> 0, amname FROM pg_class JOIN pg_am am ON am.oid = relam
        WHERE relname IN ('by_id', 'm', 'old', 'p1', 'y') ORDER BY 1`;
      assert.deepEqual(await database.rows(places), [
        ['by_id', true, 'btree'],
        ['m', true, 'pile'],
        ['old', false, 'heap'],
        ['p1', true, 'pile'],
        ['y', false, 'heap'],
      ]);
    });
  });

  it('reads an amount with a decimal point where the locale has a comma', async function () {
    const locales = scratchFolder('locales', owner);
    let server;
    try {
      const made = spawnSync('localedef', ['-i', 'de_DE', '-f', 'UTF-8', join(locales, 'de_DE')]);
      if (made.status !== 0) this.skip();
      process.env.LOCPATH = locales;
      server = await startPostgres({ settings: { lc_monetary: 'de_DE' } }).finally(() => delete process.env.LOCPATH);
      const session = await connect(`${server.url}/postgres`);
      const spec = await specOf(`
        tables:
          - name: t
            columns: [{ name: id, type: int, primaryKey: true }, { name: price, type: money, default: 12.5 }]
            rows: [{ id: 1 }, { id: 2, price: 1.25 }]`);
      await apply(session, spec);
      await assertSettled(session, spec);
      assert.deepEqual(await rowsOf(session, 'SELECT price::numeric::text FROM t ORDER BY id'), [['12.50'], ['1.25']]);
      await session.close();
    } finally {
      await server?.stop();
      rmSync(locales, { recursive: true });
    }
  });
});

describeNeeding(['postgres', 'pgbouncer'], 'postgres settings behind a pooler', () => {
  const pool = poolFor({ default_pool_size: 3 });

  it('are fixed for a conversion and for batches, and left as they were', async () => {
    await pool.direct.run('CREATE TABLE t (f real, g real, note text); INSERT INTO t VALUES (1234567, 1234567)');
    const url = `${pool.url}?options=-c%20extra_float_digits%3D0`;
    const specWith = (note) =>
      specOf(`tables: [{ name: t, columns: [{ name: f, type: text }, { name: g, type: real }, ${note}] }]`);
    await apply(url, await specWith('{ name: note, type: text }'));
    await apply(url, await specWith('{ name: note, type: text, notNull: true, backfill: "g::text" }'), {
      online: true,
    });
    assert.deepEqual(await rowsOf(pool.direct, 'SELECT f, note FROM t'), [['1.234567e+06', '1.234567e+06']]);
    assert.deepEqual(await pool.leftovers(), []);
  });
});
