import assert from 'node:assert/strict';
import { isMigrationsFolder, labelOf, readMigrations } from '../../../src/features/migrations/folder.ts';
import { nextLabel } from '../../../src/features/migrations/new-files.ts';
import { targetFor as mysql } from '../../../src/providers/mysql/target.ts';
import { targetFor as postgres } from '../../../src/providers/postgres/target.ts';
import { sqlSteps } from '../../../src/features/migrations/sql-steps.ts';
import { folderWith } from '../../support/cli.js';

const read = (files) => readMigrations(folderWith(files));

describe('a folder of migrations', () => {
  it('is ordered by number, pairs the two directions, and passes over other files', async () => {
    const migrations = await read({
      '10_c.SQL': '',
      '002-b.up.yml': '',
      '002-b.down.sql': '',
      '9_a.v2.sql': '',
      'README.md': '',
    });
    assert.deepEqual(
      migrations.map((migration) => [labelOf(migration), migration.up.format, migration.down?.format]),
      [
        ['2_b', 'yaml', 'sql'],
        ['9_a.v2', 'sql', undefined],
        ['10_c', 'sql', undefined],
      ],
    );
  });

  it('gives one checksum however a file was saved, and another once it says something else', async () => {
    const saved = ['é\nb\n', 'é\r\nb\r\n', '\ufeffé\nb', Buffer.from('\ufeffé\r\nb\r\n', 'utf16le'), 'é\nB\n'];
    const migrations = await read(Object.fromEntries(saved.map((content, index) => [`${index + 1}_a.sql`, content])));
    assert.deepEqual(
      migrations.map(({ checksum }) => checksum === migrations[0].checksum),
      [true, true, true, true, false],
    );
  });

  const refusals = {
    'two migrations of one version': [['1_a.sql', '01_b.sql'], 'duplicate-version'],
    'two up files': [['1_a.sql', '1_a.up.yaml'], 'duplicate-version'],
    'a down file alone': [['1_a.down.sql'], 'invalid-migration'],
    'a script with no version': [['add_pages.sql'], 'invalid-migration'],
  };
  for (const [what, [names, code]] of Object.entries(refusals)) {
    it(`refuses ${what}`, () => assert.rejects(read(Object.fromEntries(names.map((name) => [name, '']))), { code }));
  }

  it('is told from a spec whose files are numbered', async () => {
    const folders = [{ '1_a.up.sql': '', '2_b.sql': '' }, { '1_a.sql': '' }, { '1_a.up.sql': '', 'tables.yaml': '' }];
    assert.deepEqual(await Promise.all(folders.map((files) => isMigrationsFolder(folderWith(files)))), [
      true,
      false,
      false,
    ]);
  });

  it('names a new migration by the time, but always after the last', () => {
    const now = new Date('2026-01-05T09:30:00Z');
    assert.equal(nextLabel('../Add Größe!', [], now), '20260105093000_add_größe');
    assert.equal(nextLabel('b', [{ version: '20260105093000' }], now), '20260105093001_b');
    assert.throws(() => nextLabel('..', []), { code: 'usage' });
  });
});

describe('a migration in SQL', () => {
  const targets = { postgres, mysql, mariadb: mysql };
  const stepsOf = (text, provider = 'postgres') => sqlSteps({ path: 'a.sql', text }, targets[provider]({ provider }));

  const losses = {
    'DROP TABLE IF EXISTS a, s."B" CASCADE': ['a', 's.B'],
    '/* first */ truncate only a': ['a'],
    'ALTER TABLE IF EXISTS a DROP b, DROP COLUMN IF EXISTS c, DROP CONSTRAINT d': ['a.b', 'a.c'],
    'ALTER TABLE a ALTER b DROP DEFAULT, ALTER c DROP NOT NULL': [],
    "INSERT INTO a VALUES ('DROP TABLE a')": [],
    'DROP VIEW v': [],
  };
  for (const [sql, objects] of Object.entries(losses)) {
    it(`loses [${objects}] by ${sql}`, () =>
      assert.deepEqual(
        stepsOf(sql)[0].hazards.map(({ object }) => object),
        objects,
      ));
  }

  it('may be wrapped in a transaction, or ask for none', () => {
    assert.deepEqual(
      stepsOf('BEGIN; SELECT 1; COMMIT;').map(({ sql }) => sql),
      [['SELECT 1']],
    );
    assert.equal(stepsOf('-- trueup: no-transaction\nVACUUM')[0].transaction, 'none');
  });

  it('keeps the body of a routine whole', () => {
    const script = 'DELIMITER //\nCREATE PROCEDURE p() BEGIN SELECT 1; SELECT 2; END //\nDELIMITER ;\nCALL p();';
    assert.equal(stepsOf(script, 'mysql').length, 2);
  });

  for (const line of ['COMMIT;', '\\connect other']) {
    it(`refuses ${line} where it stands`, () => {
      const position = { file: 'a.sql', line: 2, column: 1 };
      assert.throws(() => stepsOf(`SELECT 1;\n${line}\nSELECT 2;`), { code: 'invalid-migration', position });
    });
  }
});
