import assert from 'node:assert/strict';
import { exited, fileWith } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { describeEngine } from '../support/servers.js';

const kinds = (rows, more = '') => `{ name: kinds, rows: ${rows}, ${more}
  columns: [{ name: id, type: int, primaryKey: true }, { name: code, type: varchar(9) }] }`;
const specOf = (...tables) => fileWith('spec.yaml', `version: 1\ntables: [${tables.join(', ')}]`);
const onlyFirst = '{ complete: true, values: [{ id: 1 }] }';
const renumbered = '{ key: [code], values: [{ id: 9, code: b }] }';
const create = (name) =>
  `CREATE TABLE ${name} (id int PRIMARY KEY, code varchar(9)); INSERT INTO ${name} VALUES (1, 'a'), (2, 'b')`;
const referring = (name, parent, action) =>
  `CREATE TABLE ${name} (ref int, FOREIGN KEY (ref) REFERENCES ${parent} (id) ${action}); INSERT INTO ${name} VALUES (2)`;

describe('cascades from reference rows', () => {
  for (const engine of ['postgres', 'mysql']) {
    describeEngine(engine, () => {
      const database = freshDatabase(engine, () => engine === 'mysql' && database.sql('DROP SCHEMA IF EXISTS far'));
      const apply = (spec, ...flags) => database.trueup('apply', spec, '--yes', '--allow', 'data-loss', ...flags);

      for (const [action, rows] of [
        ['ON DELETE CASCADE', onlyFirst],
        ['ON DELETE SET NULL', onlyFirst],
        ['ON UPDATE CASCADE', renumbered],
        ['ON UPDATE SET NULL', renumbered],
      ]) {
        it(`do not reach another tenant by ${action}`, async () => {
          const home = engine === 'mysql' ? database.name : 'public';
          await database.sql(
            `${create('kinds')}; CREATE SCHEMA far; ${referring('far.items', `${home}.kinds`, action)}`,
          );
          const spec = specOf(kinds(rows));
          const { stdout, stderr } = await apply(spec, '--each', home);
          assert.match(stdout + stderr, /1 row of far.items refers to one/);
          assert.deepEqual(await database.rows('SELECT ref FROM far.items'), [[2]]);

          await database.sql('UPDATE far.items SET ref = 1');
          exited(0, await apply(spec, '--each', home));
          assert.deepEqual(await database.rows('SELECT id FROM kinds WHERE id = 2'), []);
        });
      }

      const items = (onUpdate) =>
        `{ name: items, columns: [{ name: ref, type: int, references: { table: kinds, onUpdate: ${onUpdate} } }] }`;
      for (const [title, action, flags, code, ref] of [
        ['carry a new key into a table of the spec', 'cascade', [], 0, 9],
        ['carry no new key into an excluded table', 'cascade', ['--exclude', 'items'], 3, 2],
        ['empty no reference to a key that changes', 'set null', [], 3, 2],
      ]) {
        it(title, async () => {
          await database.sql(`${create('kinds')}; ${referring('items', 'kinds', `ON UPDATE ${action}`)}`);
          exited(code, await apply(specOf(kinds(renumbered), items(action)), ...flags));
          assert.deepEqual(await database.rows('SELECT ref FROM items'), [[ref]]);
        });
      }

      if (engine === 'postgres') {
        it('do not pass through a partition', async () => {
          await database.sql(`CREATE TABLE kinds (id int PRIMARY KEY, code varchar(9)) PARTITION BY RANGE (id);
            CREATE TABLE part PARTITION OF kinds DEFAULT; INSERT INTO kinds VALUES (1, 'a'), (2, 'b');
            ${referring('items', 'part', 'ON DELETE CASCADE')}`);
          const spec = specOf(kinds(onlyFirst, 'postgres: { partitionBy: RANGE (id) },'));
          assert.match(exited(3, await apply(spec, '--include', 'kinds')).stderr, /1 row of items refers to one/);
          assert.deepEqual(await database.rows('SELECT ref FROM items'), [[2]]);
        });
      }
    });
  }
});
