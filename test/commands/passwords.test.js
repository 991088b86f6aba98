import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { inspect } from 'node:util';
import { load, validate } from '../../src/index.ts';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { describeEngine } from '../support/servers.js';

/** Any piece of the password counts, in any case. */
function assertHidden({ stdout, stderr }) {
  assert.doesNotMatch(stdout + stderr, /hunter|2pw/i);
}

const createUser = (name, password = 'hunter2pw') =>
  fileWith(
    'user.yaml',
    `{ version: 1, operations: [{ type: CREATE_USER, USER_DEF_P: { USER_NAME: ${name}, PASSWORD: ${password} } }] }`,
  );

describe('passwords', () => {
  for (const engine of ['postgres', 'mysql']) {
    describeEngine(engine, () => {
      const name = `secretive_${process.pid}`;
      const db = freshDatabase(engine, () => db.sql(`DROP USER IF EXISTS ${name}`));
      const clause = engine === 'postgres' ? 'PASSWORD' : 'IDENTIFIED BY';

      it('are in neither the SQL of a run, nor its failure', async () => {
        assertHidden(exited(0, await db.trueup('run', createUser(name), '--dry-run')));
        assertHidden(exited(0, await db.trueup('run', createUser(name), '--yes')));
        const again = exited(1, await db.trueup('run', createUser(name), '--yes', '--show-values'));
        assert.match(again.stderr, new RegExp(`CREATE .*${clause} '\\*\\*\\*'`));
        assertHidden(again);
      });

      it('are not quoted back by the server, in a migration or in the history', async () => {
        for (const sql of [
          `CREATE USER ${name} ${clause} 'first' 'hunter2pw'`,
          `CREATE USER ${name} OOPS ${clause} 'hunter2pw${'x'.repeat(90)}'`,
          `CREATE USER ${name} ${clause} hunter2pw`,
        ]) {
          const folder = folderWith({ '1_user.up.sql': `${sql};` });
          assertHidden(exited(1, await db.trueup('migrate', 'up', '--migrations', folder, '--yes')));
          assertHidden(exited(1, await db.trueup('sql', sql)));
          await assert.rejects(db.connection.run(sql), { code: 'syntax-error' });
          assertHidden({ stdout: inspect(db.connection.history, { depth: 9, showHidden: true }), stderr: '' });
        }
      });

      it('are in no form of a plan, whose SQL then cannot be run', async () => {
        const view = (password) => `SELECT 'postgres://app:${password}@db/shop' AS address`;
        await db.sql(`CREATE VIEW remote AS ${view('hunter1')}`);
        const spec = fileWith('spec.yaml', `{ version: 1, views: [{ name: remote, sql: "${view('hunter2pw')}" }] }`);
        for (const format of ['text', 'json', 'markdown'])
          assertHidden(exited(0, await db.trueup('plan', spec, '--format', format)));
        const script = exited(0, await db.trueup('plan', spec, '--format', 'sql'));
        assertHidden(script);
        assert.match(script.stderr, /will not run. --show-passwords/);
        await assert.rejects(db.sql(script.stdout), { code: 'syntax-error' });
        await db.sql('ROLLBACK');

        await db.sql((await db.trueup('plan', spec, '--format', 'sql', '--show-passwords')).stdout);
        assert.deepEqual(await db.rows('SELECT address FROM remote'), [['postgres://app:hunter2pw@db/shop']]);
      });
    });
  }

  it('are in what render prints only if asked for', async () => {
    const render = (...flags) => trueup(['render', createUser('ann'), '--provider', 'postgres', ...flags]);
    assertHidden(exited(0, await render()));
    assert.match((await render('--show-passwords')).stdout, /^CREATE ROLE ann PASSWORD 'hunter2pw'/);
  });

  for (const address of [
    'postgres://ann:hunter2pw@db/shop',
    'jdbc:mysql://ann:hunter/, 2pw@db/shop',
    'postgres://db/shop?password=hunter2pw',
    'host=db password=hunter2pw',
    'ann:hunter2pw@shop',
  ]) {
    it(`are not repeated from a misplaced ${address}`, async () => {
      const cwd = folderWith({ 'spec.yaml': 'version: 1' });
      const known = ['spec.yaml', '--url', 'sqlite::memory:'];
      const flags = ['env', 'config', 'out', 'format', 'each', 'schema', 'set', 'concurrency', 'dev-ur', 'exit-code'];
      for (const argv of [
        [address],
        ['db', address],
        ['plan', address],
        ['undo', address, '--url', 'sqlite::memory:'],
        ['snapshot', address],
        ['describe', address],
        ['completion', address],
        ['migrate', 'new', address, '--sql'],
        ['migrate', 'down', '--to', address, '--url', 'sqlite::memory:'],
        ['diff', 'spec.yaml', 'spec.yaml', address],
        ['apply', ...known, '--undo-dir', address],
        ['apply', ...known, '--lock-timeout', address],
        ['validate', 'spec.yaml', '--disable', address],
        ...flags.map((flag) => ['plan', ...known, `--${flag}=${address}`]),
      ]) {
        assertHidden(await trueup(argv, { cwd, env: { TRUEUP_DEBUG: '1' } }));
      }
      assert.deepEqual(readdirSync(cwd), ['spec.yaml']);
    });
  }

  it("are not repeated from another client's flags", async () => {
    for (const flags of [['-phunter2pw'], ['--password=hunter2pw'], ['--password', 'hunter2pw']]) {
      for (const command of ['plan', 'snapshot']) assertHidden(exited(1, await trueup([command, ...flags])));
    }
  });

  it('are in no report of a document, and in no error of the library', async () => {
    const url = 'postgres://ann:hunter2pw@db/shop';
    const files = [
      fileWith('a.yaml', `{ version: 1, "${url}": 1, tables: "${url}" }`),
      fileWith('b.yaml', url),
      fileWith('c.sql', `CREATE ROLE a PASSWORD 'hunter2pw`),
      createUser('ann', '[hunter2pw]'),
      createUser('ann', '*hunter2pw'),
      createUser('ann', '!hunter2pw'),
      createUser('ann', '"a##hunter2pw"'),
    ];
    for (const format of ['text', 'json', 'github', 'sarif'])
      assertHidden(exited(1, await trueup(['validate', ...files, '--format', format])));
    const results = [await load(url).catch((error) => error), await validate(url)];
    assertHidden({ stdout: inspect(results, { depth: 9 }), stderr: '' });
  });
});
