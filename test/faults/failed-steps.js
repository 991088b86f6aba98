import assert from 'node:assert/strict';
import { apply, PartialError } from '../../src/index.ts';
import { breakStatement } from '../support/faults.js';
import { allow, assertNoRowLost, migrationFor, stateOf, withShop } from './shop.js';

export const title = 'A failure at every step of a 20-step plan';

export const trials = ({ engines }) => engines.map((engine) => [engine, () => failEach(engine)]);

async function failEach(engine) {
  const { spec, steps, initial, final } = await migrationFor(engine);
  const counts = { whole: 0, partial: 0 };
  for (const [index, step] of steps.entries()) {
    // In a transaction, it makes no difference which of a step's statements fails.
    const statements = engine === 'mysql' ? step.sql : step.sql.slice(-1);
    for (const statement of statements) {
      await withShop(engine, async (connection) => {
        let mend;
        // SQLite's provider words some statements anew as it performs them, so there the step's end is what fails.
        const atEnd = engine === 'sqlite' && !step.createsOnly;
        const broken = atEnd ? 'RELEASE SAVEPOINT trueup_step' : statement;
        const onProgress = (progress) => {
          const isDue = (engine !== 'mysql' && !atEnd) || progress.step === index + 1;
          if (isDue) mend ??= breakStatement(connection, broken);
        };
        const error = await apply(connection, spec, { allow, onProgress }).then(
          () => assert.fail(`nothing failed at ${statement}`),
          (failure) => failure,
        );
        assert.ok(mend(), error);
        assert.match(error.message, new RegExp(`^Step ${index + 1} of 20 failed`));
        const state = await stateOf(engine, connection);
        assertNoRowLost(state);
        if (error instanceof PartialError) {
          assert.equal(engine, 'mysql');
          assert.match(error.message, /These cannot be undone/);
          assert.doesNotMatch(error.message, /did not work/);
          counts.partial++;
        } else {
          assert.deepEqual(state, initial, `after a failure at ${statement}`);
          counts.whole++;
        }
        await apply(connection, spec, { allow });
        assert.deepEqual(await stateOf(engine, connection), final, `a second run after a failure at ${statement}`);
      });
    }
  }
  const total = counts.whole + counts.partial;
  return `${total} failures; ${counts.whole} left all as it was, ${counts.partial} named what could not be undone; no row lost, ${total} second runs converged`;
}
