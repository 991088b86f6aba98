import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../src/features/run.ts';
import { apply, connect, load, plan } from '../../src/index.ts';
import { withDatabase as open } from '../../src/providers/database.ts';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { runScript, specOf } from '../support/scenario.js';
import { connectionFor, describeEngine, forEachEngine, withDatabase } from '../support/servers.js';
import { casesFor, tables } from './body-cases.js';

async function runSql(connection, sql, allow = []) {
  const spec = await load(fileWith('change.sql', sql));
  await open(connection, (database) => run(database, spec, { allow: ['data-loss', ...allow], rehearse: false }));
}

/** A server goes on with the form of a body that it compiled before the change. */
async function runAfresh(engine, url, sql) {
  const connection = await connect(url);
  await runScript(connection, engine === 'mysql' ? `FLUSH TABLES; ${sql}` : sql).finally(() => connection.close());
}

async function empty(engine, connection, name) {
  if (engine === 'postgres')
    return connection.run('DISCARD TEMP; DROP SCHEMA IF EXISTS public, other CASCADE; CREATE SCHEMA public');
  if (engine === 'mysql') return connection.run(`DROP DATABASE ${name}; CREATE DATABASE ${name}; USE ${name}`);
  for (const { type, name } of await connection.query("SELECT * FROM sqlite_schema WHERE type IN ('table', 'view')"))
    await connection.run(`DROP ${type} ${name}`);
}

describe('bodies that the server does not track', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    beforeEach(() => empty(engine, current(), current.database.name));

    for (const { name, more = '', body, change, call, after = call, breaks, silently } of casesFor(engine)) {
      it(`${breaks ? 'refuses' : 'passes'} ${name}`, async function () {
        const connection = current();
        if (change.includes('RENAME COLUMN') && connection.server.version[0] === 5) this.skip();
        await runScript(connection, `${tables} ${more} ${body}`);
        if (call) await runScript(connection, call);
        if (breaks) {
          await assert.rejects(runSql(connection, change), {
            name: 'RefusalError',
            code: 'breaks-dependant',
            message: breaks,
          });
          await runScript(connection, call);
        }
        await runSql(connection, change, breaks && ['breaks-dependants']);
        if (breaks && !silently) await assert.rejects(runAfresh(engine, current.database.url, call));
        else if (after && !breaks) await runAfresh(engine, current.database.url, after);
      });
    }

    describe('in each command', () => {
      const trigger = (column) =>
        ({
          postgres: `CREATE OR REPLACE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN INSERT INTO log (${column}) VALUES (1); RETURN NEW; END $$;
            DROP TRIGGER IF EXISTS note ON sale; CREATE TRIGGER note AFTER INSERT ON sale EXECUTE FUNCTION note();`,
          mysql: `DROP TRIGGER IF EXISTS note;
            CREATE TRIGGER note AFTER INSERT ON sale FOR EACH ROW INSERT INTO log (${column}) VALUES (1);`,
          sqlite: `DROP TRIGGER IF EXISTS note;
            CREATE TRIGGER note AFTER INSERT ON sale BEGIN INSERT INTO log (${column}) VALUES (1); END;`,
        })[engine];
      const start = 'CREATE TABLE sale (id int); CREATE TABLE log (id int, a int);';
      const specWith = (column) => `version: 1
tables:
  - { name: sale, columns: [{ name: id, type: int }] }
  - { name: log, columns: [{ name: id, type: int }, ${column}] }`;
      const renamed = specWith('{ name: b, type: int, renamedFrom: a }');
      const dropped = 'DROP TABLE log; CREATE TABLE log (id int, b int);';
      const leftAlone = ['--exclude', 'note', '--exclude', 'sale'];
      const works = () => current().run('INSERT INTO sale VALUES (1)');
      const command = (cwd, ...argv) => trueup([...argv, '--url', current.database.url], { cwd });

      it('shows in a plan what a filter leaves alone, and lets it through by name', async () => {
        await runScript(current(), start + trigger('a'));
        const [spec, exclude] = [await specOf(renamed), ['note']];
        const { hazards } = await plan(current(), spec, { exclude });
        assert.equal(hazards.find(({ kind }) => kind === 'breaks-dependants')?.object, 'note');
        const allowing = (name) => apply(current(), spec, { exclude, allow: [`breaks-dependants:${name}`] });
        await assert.rejects(allowing('other'), { code: 'breaks-dependant', hint: /--allow breaks-dependants:note/ });
        await works();
        await allowing('note');
      });

      it('refuses a saved plan for a body that came after it', async () => {
        await runScript(current(), start);
        const cwd = folderWith({ 'spec.yaml': specWith('{ name: b, type: int }') });
        exited(0, await command(cwd, 'plan', 'spec.yaml', ...leftAlone, '--out', 'plan.yaml'));
        assert.doesNotMatch(readFileSync(join(cwd, 'plan.yaml'), 'utf8'), /breaks-dependants/);
        await runScript(current(), trigger('a'));
        const result = await command(cwd, 'apply', '--plan', 'plan.yaml', '--yes', '--allow', 'data-loss');
        exited(3, result);
        assert.match(result.stdout, /BREAKS the \w+ note/);
        await works();
      });

      it('refuses an undo that takes a column from under a newer body', async () => {
        await runScript(current(), start);
        const cwd = folderWith({ 'spec.yaml': specWith('{ name: a, type: int }, { name: b, type: int }') });
        exited(0, await command(cwd, 'apply', 'spec.yaml', ...leftAlone, '--yes', '--undo-dir', 'undo'));
        await runScript(current(), trigger('b'));
        const result = await command(cwd, 'undo', 'undo', '--yes', '--allow', 'data-loss');
        exited(3, result);
        assert.match(result.stderr, /would break the \w+ note/);
        await works();
      });

      const series = {
        'migrations/1_start.up.sql': start + trigger('a'),
        'migrations/2_drop.up.sql': dropped,
        'migrations/3_mend.up.sql': trigger('b'),
      };
      const migrate = (cwd, ...flags) => command(cwd, 'migrate', 'up', '--yes', '--allow', 'data-loss', ...flags);

      it('judges a series of migrations by its end', async () => {
        const cwd = folderWith(series);
        exited(0, await migrate(cwd, '--to', '1'));
        exited(3, await migrate(cwd, '--to', '2'));
        await works();
        exited(0, await migrate(cwd));
        await works();
      });

      it('runs an old history on a new database, whatever it left broken', async () => {
        exited(0, await migrate(folderWith(series), '--to', '2'));
      });
    });
  });

  describeEngine('mysql', () => {
    it('finds a routine, a trigger and a view in another database', () =>
      withDatabase('mysql', (shop, { name }) =>
        withDatabase('mysql', async (other, database) => {
          await runScript(shop, tables);
          await runScript(
            other,
            `${tables} CREATE PROCEDURE own() DELETE FROM log;
            CREATE PROCEDURE p() DELETE FROM ${name}.log; CREATE VIEW v AS SELECT note FROM ${name}.log;
            CREATE TRIGGER t AFTER INSERT ON guest FOR EACH ROW DELETE FROM ${name}.log`,
          );
          const { message } = await runSql(shop, 'DROP TABLE log').catch((error) => error);
          const names = message.match(/\w+ test_\d+\.\w+(?=:)/g).sort();
          assert.deepEqual(
            names,
            ['procedure X.p', 'trigger X.t', 'view X.v'].map((one) => one.replace('X', database.name)),
          );
        }),
      ));
  });
});
