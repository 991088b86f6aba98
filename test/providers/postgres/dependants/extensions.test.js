import assert from 'node:assert/strict';
import { apply, inspect } from '../../../../src/index.ts';
import { assertSettled, describeMigrations, inspectedSpec, rowsOf, specOf } from '../../../support/scenario.js';
import { describeEngine, withDatabase } from '../../../support/servers.js';
import { sides } from '../../../support/sides.js';
import { roles, since } from './support.js';

const custom = `${roles} REVOKE SELECT ON pg_stat_statements FROM PUBLIC;
  GRANT EXECUTE ON FUNCTION pg_stat_statements_reset TO clerk`;
const rights = `SELECT has_table_privilege('public', 'pg_stat_statements', 'select') AS reads,
  has_function_privilege('clerk', 'pg_stat_statements_reset'::regproc, 'execute') AS resets`;

describe("an extension's objects on PostgreSQL", () => {
  describeMigrations('postgres', [
    {
      name: 'swaps functions for an extension that has them, and back',
      skipUnless: since(14),
      ...sides(`«CREATE FUNCTION uuid_generate_v4() RETURNS uuid LANGUAGE sql AS 'SELECT gen_random_uuid()';
        CREATE FUNCTION uuid_nil() RETURNS uuid LANGUAGE sql AS 'SELECT gen_random_uuid()'¦CREATE EXTENSION "uuid-ossp"»;
        CREATE TABLE t (id uuid DEFAULT uuid_generate_v4()«¦, n uuid DEFAULT uuid_generate_v1()»);
        CREATE VIEW v AS SELECT uuid_generate_v4(); CREATE FUNCTION g() RETURNS uuid RETURN uuid_generate_v4()`),
    },
    {
      name: "swaps a stored type for an extension's",
      ...sides(`«CREATE DOMAIN citext AS text¦CREATE EXTENSION citext»;
        CREATE TABLE t (a citext UNIQUE DEFAULT 'x', b citext[]); CREATE VIEW v AS SELECT a FROM t;
        CREATE FUNCTION f(c citext) RETURNS citext LANGUAGE sql AS 'SELECT c'; CREATE DOMAIN mail AS citext;
        CREATE TYPE pair AS (x citext); CREATE TABLE u (m mail, p pair)`),
      data: `INSERT INTO t VALUES ('Ab', '{Cd}'); INSERT INTO u VALUES ('E', '(F)')`,
      check: `SELECT a::text, b::text, m::text, p::text FROM t, u WHERE a = 'ab'`,
      rows: [['Ab', '{Cd}', 'E', '(F)']],
    },
    {
      name: "swaps an extension's stored type for one of the spec",
      ...sides(
        `CREATE «EXTENSION citext¦DOMAIN citext AS text»; CREATE TABLE t (a citext UNIQUE); CREATE VIEW v AS TABLE t`,
      ),
      data: `INSERT INTO t VALUES ('Ab')`,
      check: `SELECT a, a = 'ab' AS alike FROM v`,
      rows: [['Ab', false]],
    },
    {
      name: 'grants on the objects of an extension that the same plan creates',
      desired: `CREATE EXTENSION pg_stat_statements; ${custom}`,
      check: rights,
      rows: [[false, true]],
    },
    {
      name: 'keeps the grants on the objects of an extension that moves',
      ...sides(`${roles} CREATE SCHEMA x; CREATE EXTENSION citext SCHEMA «public¦x»;
        REVOKE ALL ON FUNCTION «public¦x».citext_eq FROM PUBLIC`),
      check: `SELECT has_function_privilege('clerk', 'x.citext_eq'::regproc, 'execute')`,
      rows: [[false]],
    },
  ]);

  describeEngine('postgres', (engine) => {
    it('manages the grants that differ from the initial ones, as far as the spec speaks of them', () =>
      withDatabase(engine, async (connection) => {
        await connection.run('CREATE EXTENSION pg_stat_statements');
        assert.match((await inspect(connection)).text, /^grants: \[\]$/m);
        const initial = await inspectedSpec(connection);
        await connection.run(custom);
        const changed = await inspectedSpec(connection);
        await assertSettled(connection, await specOf('extensions: [pg_stat_statements]\ngrants: []'));

        await apply(connection, initial);
        assert.deepEqual(await rowsOf(connection, rights), [[true, false]]);
        await apply(connection, changed);
        assert.deepEqual(await rowsOf(connection, rights), [[false, true]]);
        const grant = '{ on: function, name: pg_stat_statements_reset, to: clerk, privileges: [] }';
        await apply(connection, await specOf(`extensions: [pg_stat_statements]\ngrants: [${grant}]`));
        assert.deepEqual(await rowsOf(connection, rights), [[false, false]]);
      }));
  });
});
