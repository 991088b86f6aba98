import assert from 'node:assert/strict';
import { connect } from '../../src/core.ts';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { poolFor } from '../support/pool.js';
import { connectionFor, createDatabase, describeEngine, describeNeeding } from '../support/servers.js';

const schemas = ['public', 'tenant_1', 'tenant_2'];
const fixture = schemas
  .map(
    (name) => `DROP SCHEMA IF EXISTS ${name} CASCADE; CREATE SCHEMA ${name}; GRANT USAGE ON SCHEMA public TO public;
      CREATE TABLE ${name}.t (id int PRIMARY KEY, old text); INSERT INTO ${name}.t VALUES (1, '${name}');`,
  )
  .join('');

/** It drops a column, fills one in batches and builds an index, the last two outside any transaction when online. */
const spec = fileWith(
  'spec.yaml',
  `version: 1
tables:
  - name: t
    columns: [{ name: id, type: int, primaryKey: true }, { name: n, type: int, notNull: true, backfill: id + 1 }]
    indexes: [{ name: by_n, columns: [n] }]`,
);
const apply = (url, ...flags) => trueup(['apply', spec, '--url', url, '--yes', '--allow', 'data-loss', ...flags]);

/** The schemas whose table is no longer as the fixture left it. Each must have kept its row. */
async function changed(connection) {
  const rows = await connection.queryAll(schemas.map((name) => `TABLE ${name}.t`));
  for (const [row] of rows) assert.equal(row.id, 1);
  return schemas.filter((name, index) => rows[index][0].old !== name);
}

const migrations = folderWith({
  '1_a.up.sql': `SET search_path = public; SET statement_timeout = '1min'; RESET search_path; UPDATE t SET old = 'one';
    CREATE TEMP TABLE notes (n int); SELECT pg_advisory_lock(pg_backend_pid()); SET search_path = public;`,
  '2_b.up.sql': '-- trueup: no-transaction\nCREATE INDEX CONCURRENTLY by_old ON t (old);',
});
const indexed = async (connection) =>
  (await connection.query(`SELECT schemaname FROM pg_indexes WHERE indexname = 'by_old' ORDER BY 1`)).map(
    (row) => row.schemaname,
  );

describe('the place of a change', () => {
  const poolers = {
    'in transaction mode': {},
    'in session mode, that ignores options': {
      pool_mode: 'session',
      default_pool_size: 4,
      ignore_startup_parameters: 'options',
    },
  };
  for (const [mode, settings] of Object.entries(poolers)) {
    describeNeeding(['postgres', 'pgbouncer'], `on postgres, behind a pooler ${mode}`, () => {
      const pool = poolFor(settings);
      beforeEach(() => pool.direct.run(fixture));
      afterEach(async () => assert.deepEqual(await pool.leftovers(), []));

      it('is the schema in the options', async () => {
        exited(0, await apply(`${pool.url}?options=-csearch_path%3Dtenant_2`, '--schema', 'tenant_2'));
        assert.deepEqual(await changed(pool.direct), ['tenant_2']);
      });

      it('is each tenant, also for steps outside a transaction', async () => {
        exited(0, await apply(pool.url, '--each', 'tenant_*', '--online'));
        assert.deepEqual(await changed(pool.direct), ['tenant_1', 'tenant_2']);
        exited(
          0,
          await trueup(['plan', spec, '--url', `${pool.url}?schema=tenant_1`, '--schema', 'tenant_1', '--exit-code']),
        );
      });

      it('is each tenant, whatever a migration does to its session', async () => {
        const flags = ['--migrations', migrations, '--url', pool.url, '--each', 'tenant_*', '--allow', 'data-loss'];
        exited(0, await trueup(['migrate', 'up', '--yes', ...flags]));
        assert.deepEqual(
          [await changed(pool.direct), await indexed(pool.direct)],
          [schemas.slice(1), schemas.slice(1)],
        );
      });
    });
  }

  describeNeeding(['postgres', 'pgbouncer'], 'on postgres, behind a pool of one', () => {
    const pool = poolFor({ default_pool_size: 1 });
    beforeEach(() => pool.direct.run(fixture));

    it('is the schema in the URL', async () => {
      exited(0, await apply(`${pool.url}?schema=tenant_1`, '--schema', 'tenant_1', '--online'));
      assert.deepEqual([await changed(pool.direct), await pool.leftovers()], [['tenant_1'], []]);
    });

    it('is not the schema that another client left', async () => {
      await pool.onEachServer((client) => client.query('SET search_path = tenant_1'));
      assert.match(exited(3, await apply(pool.url)).stderr, /"tenant_1".*\?schema=/s);
      assert.deepEqual(await changed(pool.direct), []);
    });
  });

  describeNeeding(
    ['postgres', 'pgbouncer'],
    'on postgres, behind a pooler that sends every name to one database',
    () => {
      const pool = poolFor({ target: 'dbname=postgres' });

      it('is never another database than the one of that name, though an alias works', async () => {
        await assert.rejects(connect(pool.url), { code: 'wrong-database' });
        await (await connect(`${pool.url}_alias`)).close();
      });
    },
  );

  describeEngine('postgres', () => {
    const db = connectionFor('postgres');
    beforeEach(() => db().run(fixture));

    for (const path of ['tenant_3,public', 'tenant_3']) {
      it(`is not public, for the search path ${path}, whose first schema is missing`, async () => {
        assert.match(
          exited(3, await apply(`${db.database.url}?search_path=${path}`)).stderr,
          /"tenant_3" does not exist/,
        );
        assert.deepEqual(await changed(db()), []);
      });
    }

    it('may be a schema that the change itself creates', async () => {
      const file = fileWith('new.sql', 'CREATE SCHEMA fresh; CREATE TABLE made (n int);');
      exited(0, await trueup(['run', file, '--yes', '--url', `${db.database.url}?search_path=fresh,public`]));
      assert.deepEqual(await db().query('TABLE fresh.made'), []);
    });

    it('is not public, for a tenant that the role may not use', async () => {
      await db().run(`CREATE ROLE outsider LOGIN; ALTER TABLE public.t OWNER TO outsider`);
      const target = ['--url', db.database.url.replace('postgres@', 'outsider@'), '--each', 'tenant_1'];
      for (const argv of [
        ['plan', spec],
        ['migrate', 'up', '--yes', '--migrations', migrations],
      ]) {
        const { code, stdout, stderr } = await trueup([...argv, ...target]);
        assert.notEqual(code, 0);
        assert.match(stdout + stderr, /"tenant_1" does not exist, or this role may not use it/);
      }
      await db().run('REASSIGN OWNED BY outsider TO postgres; DROP ROLE outsider');
    });

    it("is the URL's schema again after a RESET, and in the next migration", async () => {
      const flags = ['--migrations', migrations, '--url', `${db.database.url}?schema=tenant_1`, '--allow', 'data-loss'];
      exited(0, await trueup(['migrate', 'up', '--yes', ...flags]));
      assert.deepEqual([await changed(db()), await indexed(db())], [['tenant_1'], ['tenant_1']]);
    });
  });

  describeEngine('mysql', () => {
    const db = connectionFor('mysql');

    it('is never a database that the server switches the session to', async () => {
      const other = await createDatabase('mysql');
      await db().run(`CREATE USER switched@localhost; GRANT SELECT ON *.* TO switched@localhost;
        SET GLOBAL init_connect = 'USE ${other.name}'`);
      try {
        await assert.rejects(connect(db.database.url.replace('root@', 'switched@')), { code: 'wrong-database' });
      } finally {
        await db().run(`SET GLOBAL init_connect = ''; DROP USER switched@localhost`);
        await other.drop();
      }
    });
  });
});
