import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { apply, plan } from '../../src/index.ts';
import { spawnTrueup } from '../support/cli.js';
import { startProxy } from './proxy.js';
import { allow, migrationFor, stateOf, withShop } from './shop.js';

export const title = 'SIGKILL, or a cut connection, at a random moment';

export const trials = ({ engines, runs, seed }) => [
  ...engines.map((engine) => [engine, () => disturb(engine, runs, seed)]),
  ...(engines.includes('postgres')
    ? [['postgres --online', () => disturb('postgres', Math.ceil(runs / 2), seed, true)]]
    : []),
];

/** Resolves once the plan is printed, which is when the changes are about to begin. */
const planShown = (running) => Promise.race([once(running.child.stdout, 'data'), running]);

/** A run that ends before its moment comes is not counted, and narrows the time in which moments are chosen. */
async function disturb(engine, runs, seed, online = false) {
  const migration = await migrationFor(engine, { online });
  const moments = fc.sample(fc.noBias(fc.integer({ min: 0, max: 999 })), { seed, numRuns: runs * 4 });
  let span = await withShop(engine, async (_, { url }) => {
    const running = spawnTrueup(migration.argv(url));
    await planShown(running);
    const start = performance.now();
    assert.equal((await running).code, 0);
    return performance.now() - start;
  });
  const counts = { kill: 0, cut: 0, untouched: 0, halfway: 0, finished: 0 };
  while (counts.kill + counts.cut < runs) {
    assert.ok(moments.length > 0, 'too many runs ended undisturbed');
    const how = engine !== 'sqlite' && counts.cut < counts.kill ? 'cut' : 'kill';
    const found = await disturbOnce(engine, migration, how, (moments.pop() / 1000) * span);
    if (found) [counts[how], counts[found]] = [counts[how] + 1, counts[found] + 1];
    span *= found ? 1.02 : 0.85;
  }
  if (engine !== 'mysql' && !online) assert.equal(counts.halfway, 0);
  const { kill, cut, untouched, halfway, finished } = counts;
  return `${kill} kills and ${cut} cuts; ${untouched} left it untouched, ${halfway} halfway, ${finished} finished; ${runs} second runs converged with every row`;
}

function disturbOnce(engine, { argv, spec, online, initial, final }, how, delay) {
  return withShop(engine, async (connection, { url }) => {
    const proxy = how === 'cut' ? await startProxy(url) : undefined;
    const running = spawnTrueup(argv(proxy?.url ?? url));
    await planShown(running);
    await sleep(delay);
    if (proxy) proxy.cut();
    else running.child.kill('SIGKILL');
    const first = await running;
    proxy?.stop();
    if (first.code === 0) return undefined;
    assert.doesNotMatch(first.stderr, /fault in trueup/);

    const state = await stateOf(engine, connection).catch(() => undefined);
    const found = isDeepStrictEqual(state, initial)
      ? 'untouched'
      : isDeepStrictEqual(state, final)
        ? 'finished'
        : 'halfway';
    if (found === 'halfway' && engine === 'mysql' && /Partly/.test(first.stderr)) {
      assert.match((await plan(url, spec)).warnings.join('\n'), /was interrupted/);
    }
    await apply(connection, spec, { allow, online });
    assert.deepEqual(await stateOf(engine, connection), final);
    return found;
  });
}
