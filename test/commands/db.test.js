import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { describeEngine, forEachEngine, sharedServer } from '../support/servers.js';

describe('db create and db drop', () => {
  forEachEngine((engine) => {
    it('make and remove exactly the database in the URL', async () => {
      const name = 'Odd "na`me"';
      const url =
        engine === 'sqlite'
          ? `sqlite:${join(folderWith(), name)}`
          : `${(await sharedServer(engine)).url}/${encodeURIComponent(name)}`;
      const run = async (code, ...argv) => exited(code, await trueup([...argv, '--url', url]));
      await run(0, 'db', 'create');
      assert.match((await run(1, 'db', 'create')).stderr, /--if-not-exists/);
      await run(0, 'db', 'create', '--if-not-exists');
      await run(3, 'db', 'drop');
      await run(0, 'inspect');
      await run(0, 'db', 'drop', '--yes');
      await run(1, 'inspect');
      assert.match((await run(1, 'db', 'drop', '--yes')).stderr, /--if-exists/);
      await run(0, 'db', 'drop', '--yes', '--if-exists');
    });
  });

  it('removes no file that is not a database', async () => {
    const file = fileWith('notes.txt', 'Some text that is long enough to have a header.');
    exited(1, await trueup(['db', 'drop', '--yes', '--url', `sqlite:${file}`]));
    assert.ok(existsSync(file));
  });

  describeEngine('postgres', () => {
    it('drops no database that only the environment names', async () => {
      const { url } = await sharedServer('postgres');
      const { stderr } = exited(
        1,
        await trueup(['db', 'drop', '--yes', '--url', url], { env: { PGDATABASE: 'postgres' } }),
      );
      assert.match(stderr, /names no database/);
    });
  });
});
