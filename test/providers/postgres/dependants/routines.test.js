import assert from 'node:assert/strict';
import { apply, plan } from '../../../../src/index.ts';
import { assertSettled, describeMigrations, rowsOf, specOf } from '../../../support/scenario.js';
import { describeEngine, withDatabase } from '../../../support/servers.js';
import { sides } from '../../../support/sides.js';
import { roles, since } from './support.js';

describe('what stands on a routine or a name on PostgreSQL', () => {
  describeMigrations('postgres', [
    {
      name: 'binds every call to the overload that gains a default',
      skipUnless: since(14),
      ...sides(`CREATE FUNCTION f(n int«¦, b bool DEFAULT true») RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT (n/10)::int';
        CREATE DOMAIN d AS int DEFAULT f(1) CHECK (f(VALUE) >= 0);
        CREATE TABLE t (a int DEFAULT f(50) CHECK (f(a) >= 0), g int GENERATED ALWAYS AS (f(a)) STORED, x d, EXCLUDE (f(a) WITH =));
        CREATE INDEX i ON t (f(a)) WHERE f(a) > 0; CREATE VIEW v AS SELECT f(a) FROM t;
        ALTER VIEW v ALTER f SET DEFAULT f(1); CREATE POLICY p ON t USING (f(a) > 0);
        CREATE FUNCTION g(k int DEFAULT f(3)) RETURNS int RETURN f(k);
        «¦CREATE TABLE n (a int DEFAULT f(1) CHECK (f(a) > 0)); CREATE VIEW nv AS SELECT f(1);
        ALTER TABLE t ADD z int DEFAULT f(2);» CREATE TABLE pp (a int) PARTITION BY LIST (f(a));
        CREATE TABLE pp1 PARTITION OF pp DEFAULT`),
    },
    {
      name: 'moves the calls that a new overload fits better, and no others',
      ...sides(`CREATE FUNCTION f(n bigint) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 1';
        «¦CREATE FUNCTION f(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 2';» CREATE TABLE t (a int DEFAULT f(1) CHECK (f(a) > 0), b bigint);
        CREATE INDEX i ON t (f(a)); CREATE INDEX j ON t (f(b)); CREATE VIEW v AS SELECT f(a) FROM t`),
      expect: ({ steps }) => assert.doesNotMatch(steps.flatMap(({ sql }) => sql).join(), /INDEX j/),
    },
    {
      name: 'moves calls away from a polymorphic overload',
      ...sides(`CREATE FUNCTION f(n anyelement) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 1';
        «¦CREATE FUNCTION f(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 2';» CREATE TABLE t (a int);
        CREATE INDEX i ON t (f(a)); CREATE VIEW v AS SELECT f(a) FROM t`),
      check: `SELECT f FROM v`,
      rows: [[2]],
      data: 'INSERT INTO t VALUES (0)',
    },
    {
      name: 'computes again what reaches a new signature through a body',
      ...sides(`CREATE FUNCTION g(a «int¦bigint») RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT «1¦2»';
        CREATE FUNCTION f(a int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN public.g(a); END';
        CREATE TABLE t (a int, s int GENERATED ALWAYS AS (f(a)) STORED);
        CREATE MATERIALIZED VIEW m AS SELECT f(1)`),
      data: `INSERT INTO t VALUES (1)`,
      check: `SELECT s, f FROM t, m`,
      rows: [[2, 2]],
    },
    {
      name: 'fills again each materialized view that reaches a changed function or view',
      ...sides(`CREATE FUNCTION f() RETURNS int LANGUAGE sql STABLE AS 'SELECT «1¦2»'; CREATE VIEW v AS SELECT f();
        CREATE MATERIALIZED VIEW m AS SELECT * FROM v; CREATE UNIQUE INDEX mi ON m (f);
        CREATE FUNCTION g() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN (SELECT f FROM public.m); END';
        CREATE MATERIALIZED VIEW a AS SELECT g(); CREATE VIEW p AS SELECT «1¦2» AS k;
        CREATE MATERIALIZED VIEW q AS SELECT k FROM p`),
      check: `SELECT * FROM m, a, q`,
      rows: [[2, 2, 2]],
    },
    {
      name: 'fills again each materialized view that reaches a changed configuration',
      ...sides(`CREATE TEXT SEARCH CONFIGURATION c (COPY = «simple¦english»);
        CREATE VIEW v AS SELECT to_tsvector('c', 'running') w; CREATE MATERIALIZED VIEW m AS SELECT * FROM v;
        CREATE TABLE t (l regconfig); INSERT INTO t VALUES ('c'); CREATE VIEW tv AS SELECT * FROM t;
        CREATE MATERIALIZED VIEW n AS SELECT to_tsvector(l, 'running') FROM tv`),
      check: `SELECT w::text, n.to_tsvector::text FROM m, n`,
      rows: [["'run':1", "'run':1"]],
    },
    {
      name: 'follows a name that moves to another column',
      skipUnless: since(15),
      ...sides(`CREATE TABLE t («id int, id_new bigint¦id_old int, id bigint»); CREATE VIEW v AS SELECT id FROM t;
        CREATE FUNCTION f() RETURNS bigint RETURN (SELECT max(t.id) FROM t); CREATE TABLE u (a int);
        CREATE POLICY p ON u USING (EXISTS (SELECT FROM t WHERE t.id = u.a));
        CREATE TRIGGER tr BEFORE UPDATE OF id ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
        CREATE PUBLICATION pb FOR TABLE t (id); CREATE STATISTICS st ON (id + 1) FROM t`),
      spec: `
        tables:
          - { name: t, columns: [{name: id_old, type: int, renamedFrom: id}, {name: id, type: bigint, renamedFrom: id_new}] }
          - { name: u, columns: [{name: a, type: int}] }
        views: [{name: v, sql: SELECT id FROM t}]
        functions: [{name: f, sql: "CREATE FUNCTION f() RETURNS bigint RETURN (SELECT max(t.id) FROM t)"}]
        policies: [{name: p, table: u, using: "EXISTS (SELECT FROM t WHERE t.id = u.a)"}]
        triggers: [{name: tr, sql: CREATE TRIGGER tr BEFORE UPDATE OF id ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()}]
        publications: [{name: pb, sql: CREATE PUBLICATION pb FOR TABLE t (id)}]
        statistics: [{name: st, sql: CREATE STATISTICS st ON (id + 1) FROM t}]`,
    },
    {
      name: 'follows a name that moves to another table or sequence',
      ...sides(`CREATE TABLE «t_new¦t_old» (a int); CREATE TABLE t (a int); CREATE SEQUENCE s;
        CREATE SEQUENCE «s_new¦s_old»; CREATE VIEW v AS SELECT a FROM t;
        CREATE MATERIALIZED VIEW m AS SELECT a FROM t;
        CREATE FUNCTION f() RETURNS SETOF t LANGUAGE sql AS 'SELECT * FROM t';
        CREATE FUNCTION g(t) RETURNS int LANGUAGE sql AS 'SELECT 1';
        CREATE TABLE u (x bigint DEFAULT nextval('s') + 1, y bigint DEFAULT nextval('s'), r regclass CHECK (r <> 't'::regclass));
        CREATE PUBLICATION pb FOR TABLE t; CREATE DOMAIN d AS bigint DEFAULT nextval('s')`),
      spec: `
        sequences: [{name: s_old, renamedFrom: s}, {name: s, renamedFrom: s_new}]
        domains: [{name: d, type: bigint, default: {sql: "nextval('s')"}}]
        tables:
          - { name: t_old, renamedFrom: t, columns: [{name: a, type: int}] }
          - { name: t, renamedFrom: t_new, columns: [{name: a, type: int}] }
          - { name: u, columns: [{name: x, type: bigint, default: {sql: "nextval('s') + 1"}}, {name: y, type: bigint, default: {sql: "nextval('s')"}}, {name: r, type: regclass, check: "r <> 't'::regclass"}] }
        views: [{name: v, sql: SELECT a FROM t}, {name: m, materialized: true, sql: SELECT a FROM t}]
        functions: [{name: f, sql: "CREATE FUNCTION f() RETURNS SETOF t LANGUAGE sql AS 'SELECT * FROM t'"}, {name: g, sql: "CREATE FUNCTION g(t) RETURNS int LANGUAGE sql AS 'SELECT 1'"}]
        publications: [{name: pb, sql: CREATE PUBLICATION pb FOR TABLE t}]`,
    },
    {
      name: 'hands the grants that a spec does not manage to the routine with new parameters',
      ...sides(`${roles} CREATE FUNCTION f(a «int¦bigint») RETURNS int LANGUAGE sql AS 'SELECT 1';
        REVOKE ALL ON FUNCTION f FROM PUBLIC; GRANT EXECUTE ON FUNCTION f TO clerk`),
      spec: `functions: [{ name: f, sql: "CREATE FUNCTION f(a bigint) RETURNS int LANGUAGE sql AS 'SELECT 1'" }]`,
    },
  ]);

  describeEngine('postgres', (engine) => {
    it('leaves a plan to finish when an online apply stops between a function and its index', () =>
      withDatabase(engine, async (connection) => {
        const spec = (step) =>
          specOf(`
            functions: [{ name: f, sql: "CREATE FUNCTION f(a int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT a + ${step}'" }]
            tables:
              - { name: t, columns: [{ name: a, type: int }], indexes: [{ name: i, unique: true, columns: [{ sql: f(a) }] }] }`);
        await apply(connection, await spec(1));
        await connection.run('INSERT INTO t VALUES (1)');
        // The function is committed before the build begins, and the build is then stopped.
        await connection.run(`CREATE SCHEMA guard; CREATE FUNCTION guard.stop() RETURNS event_trigger LANGUAGE plpgsql
          AS $$BEGIN RAISE 'stopped'; END$$;
          CREATE EVENT TRIGGER stop ON ddl_command_start WHEN TAG IN ('CREATE INDEX') EXECUTE FUNCTION guard.stop()`);
        const options = { online: true, schemas: ['public'] };
        await assert.rejects(apply(connection, await spec(2), options), /2 of 4 steps took effect/);
        assert.deepEqual(await rowsOf(connection, 'SELECT f(0)'), [[2]]);
        await connection.run('DROP SCHEMA guard CASCADE');

        const { steps } = await plan(connection, await spec(2), options);
        assert.match(steps.flatMap(({ sql }) => sql).join(), /CREATE UNIQUE INDEX CONCURRENTLY i.*DROP INDEX/s);
        await apply(connection, await spec(2), options);
        await assertSettled(connection, await spec(2));
        await connection.run('SET enable_seqscan = off');
        assert.deepEqual(await rowsOf(connection, 'SELECT a FROM t WHERE f(a) = 3'), [[1]]);
      }));
  });
});
