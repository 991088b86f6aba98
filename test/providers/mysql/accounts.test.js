import assert from 'node:assert/strict';
import { apply, connect, RefusalError } from '../../../src/index.ts';
import { exited, folderWith, trueup } from '../../support/cli.js';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, startMysql } from '../../support/servers.js';
import { tableSpec } from './support.js';

const trigger = 'TRIGGER g BEFORE UPDATE ON t FOR EACH ROW SET NEW.a = NEW.a + 1';
const triggered = (definer) =>
  `CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 2); CREATE DEFINER = ${definer} ${trigger}`;
const conversion = tableSpec(
  ['{ name: a, type: bigint, using: { from: int, sql: a * 100 } }'],
  `triggers: [{ name: g, sql: CREATE ${trigger} }]`,
);
const oldFunction = 'CREATE DEFINER = app@localhost FUNCTION f() RETURNS int DETERMINISTIC RETURN 1';
const newFunction = (rest) => `functions: [{ name: f, sql: CREATE FUNCTION f() RETURNS int ${rest} }]`;

describeEngine('mysql', () => {
  describe('an account with privileges on one database, with the binary log on', () => {
    let server, root, app;
    before(async () => {
      server = await startMysql({ settings: { 'log-bin': 'log', 'server-id': 1 } });
      root = await connect(`${server.url}/mysql`);
      await root.run("CREATE USER app@localhost IDENTIFIED BY 'secret'; GRANT ALL ON shop.* TO app@localhost");
    });
    afterEach(() => app?.close());
    after(async () => {
      await root?.close();
      await server?.stop();
    });

    async function given(sql, { trusted }) {
      await root.run(`SET GLOBAL log_bin_trust_function_creators = ${Number(trusted)};
        DROP DATABASE IF EXISTS shop; CREATE DATABASE shop; USE shop`);
      await runScript(root, sql);
      app = await connect(`${server.url.replace('root@', 'app:secret@')}/shop`);
    }

    async function assertUnchangedBy(connection, yaml, isExpected) {
      const before = await catalogOf('mysql', root);
      await assert.rejects(apply(connection, await specOf(yaml)), isExpected);
      assert.deepEqual(await catalogOf('mysql', root), before);
    }

    const refusal = (pattern) => (error) => error instanceof RefusalError && pattern.test(error.hint);

    it('keeps a trigger that the log would not let it create again', async () => {
      await given(triggered('app@localhost'), { trusted: false });
      await assertUnchangedBy(app, conversion, refusal(/log_bin_trust_function_creators/));
    });

    it("keeps another account's trigger", async () => {
      await given(triggered('root@localhost'), { trusted: true });
      await assertUnchangedBy(app, conversion, refusal(/definer/));
    });

    it('converts a column under its own trigger, and leaves no probe', async () => {
      await given(triggered('app@localhost'), { trusted: true });
      await apply(app, await specOf(conversion));
      await assertSettled(app, await specOf(conversion));
      assert.deepEqual(await rowsOf(root, 'SELECT a FROM t'), [[200]]);
      assert.deepEqual(await rowsOf(root, 'SHOW TABLES'), [['t']]);
    });

    it('keeps a function that the log would not let it create again', async () => {
      await given(oldFunction, { trusted: false });
      await assertUnchangedBy(app, newFunction('DETERMINISTIC RETURN 2'), refusal(/log_bin_trust_function_creators/));
    });

    const successor = 'FUNCTION f() RETURNS int DETERMINISTIC RETURN 2';
    const operation = (type, more = '') =>
      `- { type: ${type}, ${more ? 'OBJECT_DEF_P' : 'OBJECT_DESC_P'}: { OBJECT_KIND: FUNCTION, OBJECT_NAME: f${more} } }`;
    const replacements = {
      'SQL that drops and creates it': { '1_f.up.sql': `DROP FUNCTION IF EXISTS F; CREATE ${successor};` },
      'two migrations': { '1_drop.up.sql': 'DROP FUNCTION f;', '2_create.up.sql': `CREATE ${successor};` },
      operations: {
        '1_f.up.yaml': [
          'version: 1',
          'operations:',
          operation('DROP_SQL_OBJECT'),
          operation('CREATE_SQL_OBJECT', `, OBJECT_SQL: CREATE ${successor}`),
        ].join('\n'),
      },
    };
    for (const [name, files] of Object.entries(replacements)) {
      it(`keeps that function from ${name}, whether they are run or migrated`, async () => {
        await given(oldFunction, { trusted: false });
        const [folder, url] = [folderWith(files), `${server.url.replace('root@', 'app:secret@')}/shop`];
        for (const command of [
          ['run', folder],
          ['migrate', 'up', '--migrations', folder],
        ]) {
          const { stderr } = exited(3, await trueup([...command, '--url', url, '--yes']));
          assert.match(stderr, /log_bin_trust_function_creators/);
          assert.deepEqual(await rowsOf(root, 'SELECT f()'), [[1]]);
        }
      });
    }

    it('keeps a function whose successor is unsafe for the log', async () => {
      await given(oldFunction, { trusted: false });
      await assertUnchangedBy(root, newFunction('RETURN 2'), refusal(/DETERMINISTIC/));
    });

    it('brings back a function whose successor the server rejects', async () => {
      await given(oldFunction, { trusted: true });
      await assertUnchangedBy(app, newFunction('DETERMINISTIC RETURN 2 +'), /Step 1 of 1 failed/);
    });
  });
});
