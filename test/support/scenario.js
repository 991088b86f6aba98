import assert from 'node:assert/strict';
import { apply, inspect, load, plan, RefusalError } from '../../src/index.ts';
import { dialectOf } from '../../src/core/sql/dialect.ts';
import { splitStatements } from '../../src/core/sql/split.ts';
import { fileWith } from './cli.js';
import { describeEngine, withDatabase } from './servers.js';

/**
 * One test a case. A case has a `name`, and:
 * - `current`, `data`: SQL for the database that is migrated.
 * - `desired`: SQL for a second database, which the first must end up like, going by the engine's own catalog.
 * - `spec`: YAML. Without it, the spec is what `inspect` writes for the second database, in `format`.
 * - `check`, `rows`: a query, and the arrays that it must give afterwards.
 * - `refuse`: a pattern for the message of the refusal. The database must then be as it was.
 * - `options`: for `apply`. `expect(plan)`: further assertions.
 * - `skipUnless(server, connection)`: whether this server has what the case needs. If not, it is reported as skipped.
 * A case with no data, spec or check is then migrated back.
 */
export function describeMigrations(engine, cases) {
  describeEngine(engine, () => {
    for (const scenario of cases) {
      it(scenario.name, function () {
        return migrate(this, engine, scenario);
      });
    }
  });
}

function migrate(test, engine, scenario) {
  const { current = '', data = '', desired, spec, check, rows, refuse, format, expect } = scenario;
  const options = { allow: ['data-loss'], showValues: true, ...scenario.options };
  return withDatabase(engine, (live) =>
    withDatabase(engine, async (model) => {
      if (scenario.skipUnless && !(await scenario.skipUnless(live.server, live))) test.skip();
      const converge = async (wanted, catalog) => {
        const applied = await apply(live, wanted, options);
        if (catalog) assert.deepEqual(await catalogOf(engine, live), catalog);
        await assertSettled(live, wanted);
        return applied;
      };
      await runScript(live, current);
      await runScript(live, data);
      await runScript(model, desired ?? '');
      const before = await catalogOf(engine, live);
      const original = data || spec || check || refuse ? undefined : await inspectedSpec(live, format);
      const wanted = spec === undefined ? await inspectedSpec(model, format) : await specOf(spec);
      if (desired !== undefined) await assertSettled(model, wanted);

      if (refuse) {
        await assert.rejects(apply(live, wanted, options), (error) => {
          assert.ok(error instanceof RefusalError, error);
          assert.match(error.message, refuse);
          return true;
        });
        assert.deepEqual(await catalogOf(engine, live), before);
      } else {
        const applied = await converge(wanted, desired === undefined ? undefined : await catalogOf(engine, model));
        await expect?.(applied, live);
      }
      if (check) assert.deepEqual(await rowsOf(live, check), rows);
      if (original) await converge(original, before);
    }),
  );
}

/** A spec from YAML, which may leave out `version`. */
export function specOf(yaml) {
  const lines = yaml.replace(/^\s*\n/, '').split('\n');
  const indent = /^ */.exec(lines[0])[0];
  const text = lines.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line)).join('\n');
  return load(fileWith('spec.yaml', /^version:/m.test(text) ? text : `version: 1\n${text}`));
}

export async function inspectedSpec(connection, format = 'yaml') {
  const { text } = await inspect(connection, { format });
  return load(fileWith(`spec.${format === 'operations' ? 'yaml' : format}`, text));
}

export async function assertSettled(connection, spec) {
  const { steps, obstacles } = await plan(connection, spec);
  assert.deepEqual([...steps.flatMap((step) => step.sql), ...obstacles], [], 'the plan is not empty');
}

/** One statement at a time, as the engine's own client would. */
export async function runScript(connection, sql) {
  for (const { text } of splitStatements(sql, dialectOf(connection.server.provider))) await connection.run(text);
}

export async function rowsOf(connection, sql) {
  return (await connection.query(sql)).map(Object.values);
}

/** Sorted lines that describe the schema, read with queries that share nothing with trueup's own. */
export async function catalogOf(engine, connection) {
  const { describeCatalog } = await import(`./catalogs/${engine}.js`);
  return (await describeCatalog(connection)).sort();
}
