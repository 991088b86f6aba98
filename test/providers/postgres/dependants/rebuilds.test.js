import assert from 'node:assert/strict';
import { apply, inspect, load } from '../../../../src/index.ts';
import { fileWith, trueup } from '../../../support/cli.js';
import { catalogOf, describeMigrations, rowsOf } from '../../../support/scenario.js';
import { describeEngine, withDatabase } from '../../../support/servers.js';
import { sides } from '../../../support/sides.js';
import { roles, since } from './support.js';

describe('what a rebuild keeps on PostgreSQL', () => {
  describeMigrations('postgres', [
    {
      name: 'keeps DEPENDS ON EXTENSION',
      skipUnless: since(14),
      ...sides(`CREATE EXTENSION citext; CREATE TABLE t (b «int¦bigint» CONSTRAINT u UNIQUE, c varchar(«5¦9»));
        CREATE INDEX p ON t (c); CREATE INDEX e ON t ((b+1)); CREATE MATERIALIZED VIEW m AS SELECT b FROM t;
        CREATE INDEX mi ON m (b); CREATE FUNCTION f() RETURNS «int¦bigint» RETURN 1;
        CREATE FUNCTION g() RETURNS int RETURN «1¦2»;
        CREATE TRIGGER tr BEFORE UPDATE OF b ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
        ALTER INDEX p DEPENDS ON EXTENSION citext; ALTER INDEX u DEPENDS ON EXTENSION citext;
        ALTER INDEX mi DEPENDS ON EXTENSION citext; ALTER INDEX e DEPENDS ON EXTENSION citext;
        ALTER MATERIALIZED VIEW m DEPENDS ON EXTENSION citext; ALTER FUNCTION f DEPENDS ON EXTENSION citext;
        ALTER FUNCTION g DEPENDS ON EXTENSION citext; ALTER TRIGGER tr ON t DEPENDS ON EXTENSION citext`),
      check: `SELECT count(*)::int FROM pg_depend WHERE deptype = 'x'`,
      rows: [[8]],
    },
    {
      name: "keeps what a partition's index has of its own",
      ...sides(`CREATE TABLE t (a int, b «int¦bigint» NOT NULL) PARTITION BY LIST (a);
        CREATE TABLE t1 PARTITION OF t DEFAULT; CREATE INDEX mine ON t1 (b) WITH (fillfactor=50);
        CREATE INDEX i ON t (b); COMMENT ON INDEX mine IS 'x'; ALTER TABLE t1 CLUSTER ON mine`),
    },
    {
      name: 'keeps the targets and marks of indexes on a retyped column',
      ...sides(`CREATE EXTENSION citext;
        CREATE TABLE t (b «int¦bigint» NOT NULL CONSTRAINT u UNIQUE WITH (fillfactor=60), c varchar(«5¦9») CONSTRAINT k CHECK (c <> ''));
        COMMENT ON INDEX u IS 'x'; COMMENT ON CONSTRAINT u ON t IS 'y'; COMMENT ON CONSTRAINT k ON t IS 'y';
        ALTER TABLE t CLUSTER ON u, REPLICA IDENTITY USING INDEX u, ALTER b SET STATISTICS 5, ALTER b SET (n_distinct=4), ALTER c SET STORAGE main;
        CREATE INDEX e ON t (lower(c)); ALTER INDEX e ALTER 1 SET STATISTICS 7;
        CREATE STATISTICS s ON b, c FROM t; ALTER STATISTICS s SET STATISTICS 9`),
    },
    {
      name: 'keeps the rows that a NOT VALID check has let stay',
      ...sides(`CREATE TABLE p (a int); CREATE TABLE c («a int¦») INHERITS (p);
        CREATE TABLE t (a int, b int) PARTITION BY LIST («a¦b»); CREATE TABLE t1 PARTITION OF t DEFAULT;
        CREATE TABLE u (a int, b int) PARTITION BY LIST (a);
        CREATE TABLE u1 PARTITION OF u DEFAULT PARTITION BY LIST («a¦b»); CREATE TABLE u2 PARTITION OF u1 DEFAULT;
        INSERT INTO c VALUES (-1); INSERT INTO t VALUES (-2); INSERT INTO u VALUES (-3);
        ALTER TABLE p ADD CHECK (a > 0) NOT VALID; ALTER TABLE c ADD CHECK (a > 1) NOT VALID;
        ALTER TABLE t ADD CHECK (a > 0) NOT VALID; ALTER TABLE t1 ADD CHECK (a > 1) NOT VALID;
        ALTER TABLE u ADD CHECK (a > 0) NOT VALID`),
      check: 'SELECT p.a AS p, t.a AS t, u.a AS u FROM p, t, u',
      rows: [[-1, -2, -3]],
    },
    {
      name: 'refuses to lose a foreign partition',
      ...sides(`CREATE FOREIGN DATA WRAPPER w; CREATE SERVER s FOREIGN DATA WRAPPER w;
        CREATE TABLE t (a int, b int) PARTITION BY LIST («a¦b»);
        CREATE FOREIGN TABLE f PARTITION OF t DEFAULT SERVER s`),
      refuse: /lose the foreign table public.f/,
    },
    {
      name: 'refuses to lose a grant on a system column',
      ...sides(`${roles} CREATE TABLE t (a int, b int) PARTITION BY LIST («a¦b»); GRANT SELECT (xmin) ON t TO clerk`),
      refuse: /lose the grant on the table column public.t.xmin/,
    },
    {
      name: "refuses to lose a comment on a child's copy of a check",
      ...sides(`CREATE TABLE t (a int CONSTRAINT k CHECK (a > «0¦1»)); CREATE TABLE c () INHERITS (t);
        COMMENT ON CONSTRAINT k ON c IS 'x'`),
      refuse: /lose the comment on .* k on public.c/,
    },
    {
      name: 'refuses to enable a foreign key by widening its column',
      ...sides(`CREATE TABLE p (a varchar(«5¦9») PRIMARY KEY); CREATE TABLE c (a varchar(5) REFERENCES p);
        ALTER TABLE c DISABLE TRIGGER ALL`),
      refuse: /lose the disabled state/,
    },
    {
      name: "refuses to retype a column under an extension's view",
      ...sides(`CREATE EXTENSION citext; CREATE TABLE t (a «int¦bigint»); CREATE VIEW v AS SELECT a FROM t;
        ALTER EXTENSION citext ADD VIEW v`),
      refuse: /the view public.v stands on it/,
    },
    {
      name: 'refuses to replace a view whose OID a row holds',
      ...sides(`CREATE VIEW v AS SELECT 1::«int¦bigint» a; CREATE TABLE t (r regclass); INSERT INTO t VALUES ('v')`),
      refuse: /1 row holds its OID in t.r/,
    },
  ]);

  describeEngine('postgres', (engine) => {
    const filtered = {
      "a parent's column": [
        'column:p.legacy',
        `CREATE TABLE p (id «int¦bigint», legacy text DEFAULT 'x') PARTITION BY RANGE (id);
        CREATE TABLE p_1 PARTITION OF p DEFAULT; ALTER TABLE p_1 ALTER legacy SET DEFAULT 'own'`,
      ],
      'the partitions of a table that is made anew': [
        'p_*',
        `CREATE TABLE o (id int PRIMARY KEY);
        CREATE TABLE p (id «int¦bigint» PRIMARY KEY, legacy text CHECK (legacy <> ''), o int REFERENCES o) PARTITION BY RANGE (id);
        CREATE TABLE p_1 PARTITION OF p DEFAULT`,
      ],
      'the partitions of a table whose columns and indexes change': [
        'p_*',
        `CREATE TABLE p (id int, legacy text, a «int¦bigint», «gone int¦fresh int DEFAULT 1») PARTITION BY RANGE (id);
        CREATE TABLE p_1 PARTITION OF p DEFAULT; CREATE INDEX «i ON p (id)¦j ON p (a)»`,
      ],
    };
    for (const [name, [pattern, sql]] of Object.entries(filtered)) {
      it(`keeps ${name} under a filter`, () =>
        withDatabase(engine, (live) =>
          withDatabase(engine, async (model) => {
            const [{ current, desired }, exclude] = [sides(sql), [pattern]];
            await live.run(`${current}; INSERT INTO p (id, legacy) VALUES (1, 'kept')`);
            await model.run(desired);
            const spec = await load(fileWith('spec.yaml', (await inspect(model, { exclude })).text));
            await apply(live, spec, { exclude, allow: ['data-loss'] });
            assert.deepEqual(await catalogOf(engine, live), await catalogOf(engine, model));
            assert.deepEqual(await rowsOf(live, 'SELECT legacy FROM p'), [['kept']]);
          }),
        ));
    }

    it('refuses to make anew a table that a subscription feeds', () =>
      withDatabase(engine, (source, { url }) =>
        withDatabase(engine, async (connection) => {
          const table = 'CREATE TABLE t (a int, b int) PARTITION BY LIST (a)';
          await source.run('CREATE TABLE t (a int, b int); CREATE PUBLICATION feed FOR TABLE t');
          await connection.run(table);
          await connection.run(`CREATE SUBSCRIPTION copy CONNECTION '${url}' PUBLICATION feed
            WITH (enabled = false, create_slot = false, slot_name = NONE)`);
          const { text } = await inspect(connection);
          const spec = await load(fileWith('spec.yaml', text.replace('LIST (a)', 'LIST (b)')));
          const applied = apply(connection, spec).finally(() => connection.run('DROP SUBSCRIPTION copy'));
          await assert.rejects(applied, /would lose the subscription copy/);
        }),
      ));

    it("refuses to take another schema's partition and statistics along with a tenant's table", () =>
      withDatabase(engine, async (connection, { url }) => {
        await connection.run(`CREATE SCHEMA a; CREATE SCHEMA b; CREATE TABLE a.t (x int, y int) PARTITION BY LIST (x);
          CREATE TABLE b.old PARTITION OF a.t DEFAULT; CREATE STATISTICS b.s ON x, y FROM a.t`);
        const spec = fileWith(
          'spec.yaml',
          `version: 1
tables: [{ name: t, columns: [{ name: x, type: int }, { name: y, type: int }], postgres: { partitionBy: LIST (y) } }]`,
        );
        const { stdout, stderr } = await trueup(['apply', spec, '--url', url, '--each', 'a', '--yes']);
        assert.match(stdout + stderr, /b\.s stands on it.*b\.old stands on it/s);
        assert.deepEqual(await rowsOf(connection, `SELECT pg_get_partkeydef('a.t'::regclass)`), [['LIST (x)']]);
      }));
  });
});
