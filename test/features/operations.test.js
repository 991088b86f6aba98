import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { connect } from '../../src/providers/connect.ts';
import {
  createOperation,
  prepareCreateDatabase,
  prepareCreateTable,
  prepareDropDatabase,
} from '../../src/features/operations.ts';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';

const ferries = [
  { name: 'id', type: 'gint', primaryKey: true, autoIncrement: true },
  { name: 'port', type: 'string', notNull: true, default: { literal: "St John's" } },
  { name: 'sister', type: 'gint', unique: true, references: { table: 'ferries', column: 'id' } },
];

describe('performing operations', () => {
  it('needs a connection, and every required value', async () => {
    const operation = await createOperation('DROP_TABLE', 'sqlite');
    assert.throws(() => operation.render(), { code: 'invalid-document', message: /TABLE_NAME/ });
    await assert.rejects(operation.set('/TABLE_DESC_P/TABLE_NAME', 't').perform(), { code: 'unbound-operation' });
  });

  for (const engine of ['postgres', 'mysql']) {
    describeEngine(engine, () => {
      it('creates a user who can connect, changes the password and drops the user', () =>
        withDatabase(engine, async (connection, { url }) => {
          const name = `ferry_man_${process.pid}`;
          const host = engine === 'mysql' ? { USER_HOST: 'localhost' } : {};
          async function perform(type, values) {
            const operation = await createOperation(type, connection);
            const list = type === 'DROP_USER' ? 'USER_DESC_P' : 'USER_DEF_P';
            for (const [id, value] of Object.entries({ USER_NAME: name, ...host, ...values }))
              operation.set(`/${list}/${id}`, value);
            await operation.perform();
          }
          async function logIn(password) {
            const address = new URL(url);
            Object.assign(address, { username: name, password: encodeURIComponent(password) });
            if (engine === 'mysql') address.pathname = '/';
            await (await connect(address.href)).close();
          }
          const stored = async () => {
            const sql =
              engine === 'mysql'
                ? `SELECT authentication_string AS hash FROM mysql.user WHERE user = '${name}'`
                : `SELECT rolpassword AS hash FROM pg_authid WHERE rolname = '${name}'`;
            return (await connection.query(sql)).map(({ hash }) => String(hash));
          };

          await perform('CREATE_USER', { PASSWORD: "it's \\ one", ...(engine === 'postgres' && { CAP_LOGIN: true }) });
          await logIn("it's \\ one");
          const first = await stored();
          await assert.rejects(perform('CREATE_USER', {}), /already exists|CREATE USER failed/);
          await perform('CREATE_USER', { USER_IFNOTEXISTS: true });

          await perform('ALTER_USER', { PASSWORD: 'two' });
          await logIn('two');
          assert.notDeepEqual(await stored(), first);

          await perform('DROP_USER', {});
          assert.deepEqual(await stored(), []);
          await perform('DROP_USER', { USER_IFEXISTS: true });
        }));
    });
  }

  forEachEngine((engine) => {
    it('builds a table from a list of columns', () =>
      withDatabase(engine, async (connection) => {
        await (await prepareCreateTable(connection, 'ferries', ferries)).perform();
        await connection.run('INSERT INTO ferries (sister) VALUES (NULL)');
        assert.deepEqual(await connection.query('SELECT id, port FROM ferries'), [{ id: 1, port: "St John's" }]);
        await assert.rejects(connection.run('INSERT INTO ferries (sister) VALUES (9)'), /foreign key/i);
      }));

    it("performs each of libgda's types for tables, columns, indexes and views", () =>
      withDatabase(engine, async (connection) => {
        async function perform(type, list, values, paths = {}) {
          const operation = await createOperation(type, connection);
          for (const [id, value] of Object.entries(values)) operation.set(`/${list}_P/${id}`, value);
          for (const [path, value] of Object.entries(paths)) operation.set(path, value);
          await operation.perform();
        }
        const cells = { '/FIELDS_A/@COLUMN_NAME/0': 'a', '/FIELDS_A/@COLUMN_TYPE/0': 'int' };
        await perform('CREATE_TABLE', 'TABLE_DEF', { TABLE_NAME: 's' }, cells);
        await connection.run('INSERT INTO s VALUES (1)');
        await perform('RENAME_TABLE', 'TABLE_DESC', { TABLE_NAME: 's', TABLE_NEW_NAME: 't' });
        const t = { TABLE_NAME: 't' };
        await perform('ADD_COLUMN', 'COLUMN_DEF', { ...t, COLUMN_NAME: 'b', COLUMN_TYPE: 'int', COLUMN_DEFAULT: '2' });
        await perform('RENAME_COLUMN', 'COLUMN_DEF', { ...t, COLUMN_NAME: 'b', COLUMN_NAME_NEW: 'c' });
        if (engine !== 'sqlite') {
          await perform('COMMENT_TABLE', 'TABLE_DESC', { ...t, TABLE_COMMENT: "it's" });
          await perform('COMMENT_COLUMN', 'COLUMN_DESC', { ...t, COLUMN_NAME: 'c', COLUMN_COMMENT: "it's" });
        }
        const on = { INDEX_ON_TABLE: 't' };
        await perform(
          'CREATE_INDEX',
          'INDEX_DEF',
          { ...on, INDEX_NAME: 'i' },
          { '/INDEX_FIELDS_S/0/INDEX_FIELD': 'c' },
        );
        await connection.run('INSERT INTO t (a) VALUES (3)');
        await perform('RENAME_INDEX', 'INDEX_DEF', { ...on, INDEX_NAME: 'i', INDEX_NAME_NEW: 'j' });
        await perform('DROP_INDEX', 'INDEX_DESC', { ...on, INDEX_NAME: 'j' });
        await perform('DROP_COLUMN', 'COLUMN_DESC', { ...t, COLUMN_NAME: 'a' });
        await perform('CREATE_VIEW', 'VIEW_DEF', { VIEW_NAME: 'v', VIEW_DEF: 'SELECT * FROM t' });
        assert.deepEqual(await connection.query('SELECT * FROM v'), [{ c: 2 }, { c: 2 }]);
        await perform('DROP_VIEW', 'VIEW_DESC', { VIEW_NAME: 'v' });
        await perform('DROP_TABLE', 'TABLE_DESC', t);
        await assert.rejects(connection.query('SELECT * FROM t'));
      }));

    it("stays inside the caller's transaction, or refuses to start", () =>
      withDatabase(engine, async (connection) => {
        const operation = await prepareCreateTable(connection, 'ferries', ferries);
        const attempt = connection.rehearse(() => operation.perform());
        await (engine === 'mysql' ? assert.rejects(attempt, { code: 'transaction-open' }) : attempt);
        await assert.rejects(connection.query('SELECT * FROM ferries'));
      }));

    it('creates and drops a database with no connection', () =>
      withDatabase(engine, async ({ address, server }) => {
        async function located(operation, list) {
          if (engine === 'sqlite') return operation.set(`${list}/DB_DIR`, dirname(address.file));
          const values = {
            HOST: address.host,
            PORT: address.port,
            ADM_LOGIN: address.user,
            ADM_PASSWORD: await address.password?.(),
          };
          for (const [id, value] of Object.entries(values)) operation.set(`/SERVER_CNX_P/${id}`, value);
          return operation;
        }
        const name = 'Outer Harbour';
        const other =
          engine === 'sqlite'
            ? { ...address, file: `${dirname(address.file)}/${name}.db` }
            : { ...address, database: name };
        await (await located(await prepareCreateDatabase(server.provider, name), '/DB_DEF_P')).perform();
        await (await connect(other)).close();
        await (await located(await prepareDropDatabase(server.provider, name), '/DB_DESC_P')).perform();
        await assert.rejects(connect(other), { code: 'unknown-database' });
      }));
  });
});
