import assert from 'node:assert/strict';
import { once } from 'node:events';
import { spawnTrueup } from '../support/cli.js';
import { migrationFor, stateOf, withShop } from './shop.js';

export const title = 'Ctrl-C and SIGTERM while a step waits';

export const trials = ({ engines }) => engines.map((engine) => [engine, () => interrupt(engine)]);

async function interrupt(engine) {
  const { argv, initial } = await migrationFor(engine);
  for (const signal of ['SIGINT', 'SIGTERM']) {
    await withShop(engine, async (connection, { url }) => {
      await connection.begin();
      await connection.query('SELECT COUNT(*) FROM orders');
      // A server waits until it is cancelled. SQLite's wait cannot be, so there the signal comes between tries.
      const running = spawnTrueup([...argv(url), '--lock-timeout', engine === 'sqlite' ? '200ms' : '0']);
      const [said] = await once(running.child.stderr, 'data');
      assert.match(said, engine === 'sqlite' ? /Trying again/ : /^\[\d+s\] Step \d+ of 20/);
      running.child.kill(signal);
      const { code, stderr } = await running;
      await connection.rollback();
      assert.equal(code, 1, stderr);
      assert.match(stderr, /interrupted[^]*Nothing was changed/);
      assert.deepEqual(await stateOf(engine, connection), initial);
    });
  }
  return 'each rolled back, and said so';
}
