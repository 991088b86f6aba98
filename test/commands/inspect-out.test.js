import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exited, fileWith, folderWith } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { describeEngine, forEachEngine } from '../support/servers.js';

const read = (path) => readFileSync(path, 'utf8');
const spec = ({ top = '', table = '', column = '' }) =>
  `version: 1\n${top}\ntables:\n  - { name: state, ${table} columns: [{ name: id, type: int, ${column} }] }\n`;

describe('inspect --out', () => {
  describeEngine('sqlite', () => {
    const database = freshDatabase('sqlite');
    beforeEach(() => database.sql('CREATE TABLE state (id int, label text); CREATE TABLE another (id int)'));

    for (const [loss, name, text] of [
      ['comments', 'a.yaml', spec({ top: '# Ask before you change this.' })],
      ['comments', 'a.json', '{ "version": 1 /* for now */ }'],
      ['comments', 'a.sql', '-- Mine.\nCREATE TABLE state (id int);'],
      ['statements that write rows', 'a.sql', 'CREATE TABLE state (id int);\nINSERT INTO state VALUES (1);'],
      ['the renamedFrom of state.id', 'a.yaml', spec({ column: 'renamedFrom: key' })],
      ['the using of state.id', 'a.yaml', spec({ column: 'using: { from: text, sql: id + 1 }' })],
      ['the backfill of state.id', 'a.yaml', spec({ column: 'backfill: "1"' })],
      ['the rows of state', 'a.yaml', spec({ table: 'rows: { key: [id], values: [{ id: 1 }] },' })],
      ['the mysql options of state', 'a.yaml', spec({ table: 'mysql: { engine: MyISAM },' })],
      ['variables', 'a.yaml', spec({ column: 'default: "##first::int"' })],
      ['the key x-team', 'a.yaml', spec({ top: 'x-team: sales' })],
      ['planned', 'a.yaml', spec({ top: 'views: [{ name: planned, sql: SELECT 1 }]' })],
      ['text that cannot be read', 'a.yaml', 'tables: ['],
    ]) {
      it(`keeps ${loss} in ${name}, unless forced`, async () => {
        const file = fileWith(name, text);
        assert.ok(exited(3, await database.trueup('inspect', '--out', file)).stderr.includes(`${name}: ${loss}`));
        assert.equal(read(file), text);
        exited(0, await database.trueup('inspect', '--out', file, '--force'));
        assert.match(read(file), /another/);
      });
    }

    it('writes no file of a folder if one would lose something', async () => {
      const folder = folderWith({ 'tables/state.yaml': spec({ top: '# Mine.' }) });
      exited(3, await database.trueup('inspect', '--out', folder));
      assert.ok(!existsSync(join(folder, 'tables/another.yaml')));
    });

    it('passes over an annotated file that is up to date, and keeps the line for editors', async () => {
      const folder = folderWith();
      const [state, another] = ['state', 'another'].map((name) => join(folder, `tables/${name}.yaml`));
      exited(0, await database.trueup('inspect', '--out', folder));
      const annotated = `# Mine.\n${read(state).replace('name: label', 'name: label, renamedFrom: caption')}`;
      writeFileSync(state, annotated);
      writeFileSync(another, `# yaml-language-server: $schema=spec.json\n${read(another)}`);
      await database.sql('ALTER TABLE another ADD more int');
      exited(0, await database.trueup('inspect', '--out', folder));
      assert.equal(read(state), annotated);
      assert.match(read(another), /^# yaml-language-server.*more/s);
    });
  });

  forEachEngine((engine) => {
    const database = freshDatabase(engine);

    it('refreshes what it wrote, in every format', async () => {
      await database.sql(`CREATE TABLE a (id int PRIMARY KEY, tag varchar(20) DEFAULT 'no # comment // &x', gone int);
        CREATE TABLE b (id int, gone int, FOREIGN KEY (id) REFERENCES a (id)); CREATE INDEX by_id ON b (id);
        CREATE VIEW v AS SELECT id FROM a`);
      const folder = folderWith();
      const outs = ['a.yaml', 'a.json', 'a.xml', 'a.sql', 'a.operations', 'spec/'].map((name) => join(folder, name));
      for (const out of outs) exited(0, await database.trueup('inspect', '--out', out));
      await database.sql('DROP VIEW v; ALTER TABLE a DROP COLUMN gone; ALTER TABLE b DROP COLUMN gone');
      for (const out of outs) exited(0, await database.trueup('inspect', '--out', out));
      for (const file of [...outs.slice(0, -1), join(folder, 'spec/tables/b.yaml')])
        assert.doesNotMatch(read(file), /gone/);
    });
  });
});
