import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { forEachEngine } from '../support/servers.js';

const [shop, changedShop] = ['specs/examples/shop.yaml', 'specs/examples/shop-v2.yaml'];
const notes = (columns) => fileWith('notes.yaml', `version: 1\ntables:\n  - { name: notes, columns: [${columns}] }\n`);
const id = '{ name: id, type: int, primaryKey: true, notNull: true }';
const createNotes =
  "CREATE TABLE notes (id int NOT NULL PRIMARY KEY, body text); INSERT INTO notes VALUES (1, 'a'), (7, NULL)";

describe('the main job', () => {
  forEachEngine((engine) => {
    const database = freshDatabase(engine);

    it('builds a database, changes it, and then finds nothing to do', async () => {
      assert.match(exited(2, await database.trueup('plan', shop, '--exit-code')).stdout, /^Plan: 5 to create/);
      exited(0, await database.trueup('apply', shop, '--yes'));
      await database.sql("INSERT INTO products (sku, title, price) VALUES ('AB-1', 'Kettle', 20)");
      assert.match(exited(0, await database.trueup('apply', changedShop, '--yes')).stdout, /renamed from name/);
      assert.deepEqual(await database.rows('SELECT slug FROM products'), [['ab-1']]);
      assert.equal(exited(0, await database.trueup('plan', changedShop, '--exit-code')).stdout, 'No changes.\n');
    });

    it('writes a spec that matches the database, in every format', async () => {
      exited(0, await database.trueup('apply', changedShop, '--yes'));
      const folder = folderWith();
      const outputs = {
        'a.yaml': [],
        'a.json': [],
        'a.xml': [],
        'a.sql': [],
        'split/': [],
        'b.yaml': ['--format', 'operations'],
      };
      for (const [name, flags] of Object.entries(outputs)) {
        exited(0, await database.trueup('inspect', '--out', join(folder, name), ...flags));
        exited(0, await database.trueup('plan', join(folder, name), '--exit-code'));
      }
    });

    it('renders DDL that builds the spec', async () => {
      const provider = database.connection.server.provider;
      await database.sql(exited(0, await trueup(['render', shop, '--provider', provider])).stdout);
      exited(0, await database.trueup('plan', shop, '--exit-code'));
    });

    it('prints SQL that does what apply would', async () => {
      exited(0, await database.trueup('apply', shop, '--yes'));
      await database.sql(exited(0, await database.trueup('plan', changedShop, '--format', 'sql')).stdout);
      exited(0, await database.trueup('plan', changedShop, '--exit-code'));
    });

    it('prints JSON that fits the published schema', async () => {
      exited(0, await database.trueup('apply', shop, '--yes'));
      const plan = JSON.parse(exited(0, await database.trueup('plan', changedShop, '--format', 'json')).stdout);
      const published = readFileSync('schemas/plan.json', 'utf8');
      const closed = JSON.parse(published, (_, value) =>
        value?.required ? { ...value, additionalProperties: false } : value,
      );
      const fits = new Ajv({ allowUnionTypes: true }).compile(closed);
      assert.ok(fits(plan), JSON.stringify(fits.errors));
      assert.ok(plan.hazards.length > 0 && !plan.empty);
    });

    it('drops a column only when that loss is allowed', async () => {
      await database.sql(createNotes);
      const refused = exited(3, await database.trueup('apply', notes(id), '--yes'));
      assert.match(refused.stdout, /- column body\s+DATA LOSS/);
      assert.match(refused.stderr, /--allow data-loss:notes\.body/);
      exited(3, await database.trueup('apply', notes(id), '--yes', '--allow', 'data-loss:notes.other'));
      assert.deepEqual(await database.rows('SELECT body FROM notes WHERE id = 1'), [['a']]);
      exited(0, await database.trueup('apply', '--allow', 'data-loss:notes.body', notes(id), '--yes'));
    });

    it('names the rows that stand in the way', async () => {
      await database.sql(createNotes);
      const spec = notes(`${id}, { name: body, type: text, notNull: true }`);
      const { stderr } = exited(3, await database.trueup('apply', spec, '--yes', '--show-values'));
      assert.match(stderr, /notes\.body cannot become NOT NULL, because 1 row would hold NULL \(id 7\)[^]*backfill/);
    });

    it('refuses, and does not wait, when it cannot ask', async () => {
      assert.match(exited(3, await database.trueup('apply', shop)).stderr, /--yes/);
      exited(2, await database.trueup('plan', shop, '--exit-code'));
    });

    it('shows a changed view as a diff', async () => {
      await database.sql(
        `${createNotes}; CREATE VIEW recent AS SELECT id, body FROM notes WHERE id > 100 AND body IS NOT NULL`,
      );
      const spec = exited(0, await database.trueup('inspect')).stdout.replace('100', '200');
      const { stdout } = exited(0, await database.trueup('plan', fileWith('spec.yaml', spec)));
      assert.match(stdout, /^ +- .*100[^]*^ +\+ .*200/m);
    });
  });
});
