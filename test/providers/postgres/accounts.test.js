import assert from 'node:assert/strict';
import { apply, connect, inspect, plan } from '../../../src/index.ts';
import { provider } from '../../../src/providers/postgres/provider.ts';
import { assertSettled, inspectedSpec, rowsOf, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';

/** Runs `work` as a new role that is no superuser, after `setup` has run as one. */
function asRole(name, setup, work) {
  return withDatabase('postgres', async (admin, database) => {
    await admin.run(`CREATE ROLE ${name} LOGIN PASSWORD 'secret'; ${setup(database.name)}`);
    const url = Object.assign(new URL(database.url), { username: name, password: 'secret' });
    const connection = await connect(url.href);
    return work(connection, admin).finally(() => connection.close());
  });
}

const asOwner = (name, work) => asRole(name, (database) => `ALTER DATABASE ${database} OWNER TO ${name}`, work);

const hidden = `CREATE TABLE diary (id int PRIMARY KEY, entry text); INSERT INTO diary VALUES (1, 'a long entry'), (2, NULL);
  ALTER TABLE diary ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`;
const diary = (entry) =>
  specOf(
    `tables: [{ name: diary, columns: [{ name: id, type: int, primaryKey: true }, { name: entry, ${entry} }], postgres: { rowSecurity: true, forceRowSecurity: true } }]`,
  );

describe('PostgreSQL accounts', () => {
  describeEngine('postgres', (engine) => {
    it('checks and fills the rows that a forced policy hides from the owner', () =>
      asOwner('diarist', async (connection, admin) => {
        await connection.run(hidden);
        await assert.rejects(
          apply(connection, await diary('type: varchar(3)')),
          /1 row holds a value that would be cut/,
        );
        await apply(connection, await diary(`type: varchar(20), notNull: true, backfill: "'none'"`));
        assert.deepEqual(await rowsOf(admin, 'SELECT entry FROM diary ORDER BY id'), [['a long entry'], ['none']]);
        assert.deepEqual(await rowsOf(connection, 'SELECT entry FROM diary'), []);
        assert.doesNotMatch((await inspect(connection)).text, /owner/);
      }));

    it('plans for an account that may read nothing and create nothing', () =>
      asRole(
        'onlooker',
        (database) =>
          `${hidden}; CREATE VIEW v AS SELECT id FROM diary; REVOKE TEMP ON DATABASE ${database} FROM PUBLIC`,
        async (connection, admin) => {
          await assertSettled(connection, await inspectedSpec(admin));
          assert.match((await inspect(connection)).text, /owner: postgres/);
        },
      ));

    it('reports what it does not manage, and will not lose it in a replacement', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(`CREATE TEXT SEARCH CONFIGURATION terse (COPY = simple); CREATE ROLE giver; CREATE ROLE taker;
          CREATE VIEW v AS SELECT 1 AS a; GRANT SELECT ON v TO giver WITH GRANT OPTION; SET ROLE giver; GRANT SELECT ON v TO taker; RESET ROLE`);
        const { warnings, obstacles } = await plan(
          connection,
          await specOf('views: [{ name: v, sql: select 1 as b }]'),
        );
        assert.match(warnings.join('\n'), /grant to taker on v.*\n.*text search configuration public\.terse/);
        assert.deepEqual(
          obstacles.map(({ code }) => code),
          ['unmanaged-dependant'],
        );
      }));

    it('reads one schema without touching the tables of another', () =>
      withDatabase(engine, async (connection) => {
        const tenant = (
          name,
        ) => `CREATE SCHEMA ${name}; CREATE TABLE ${name}.t (id serial PRIMARY KEY CHECK (id > 0)); CREATE POLICY p ON ${name}.t USING (id > 1);
          CREATE RULE r AS ON DELETE TO ${name}.t DO NOTHING;`;
        await connection.run(`${tenant('mine')} ${tenant('theirs')} SET lock_timeout = '5s'`);
        const other = await connection.openAnother();
        try {
          await other.run('BEGIN; LOCK theirs.t');
          const { schema } = await provider.readCatalog(connection, { schemas: ['mine'] });
          assert.deepEqual(
            [...schema.tables, ...schema.sequences, ...schema.policies, ...schema.sqlObjects].map((one) => one.schema),
            Array(4).fill('mine'),
          );
        } finally {
          await other.close();
        }
      }));
  });
});
