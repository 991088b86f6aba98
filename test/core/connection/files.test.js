import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../../src/core.ts';
import { folderWith } from '../../support/cli.js';
import { describeEngine, sharedServer } from '../../support/servers.js';

describe('opening a SQLite file', () => {
  const folder = folderWith({ 'notes.txt': 'This is not a database, however one looks at it.' });
  const failures = [
    ['a missing file', 'missing.db', {}, 'unknown-database'],
    ['a missing file, read-only', 'missing.db', { create: true, readOnly: true }, 'unknown-database'],
    ['a missing folder', 'nowhere/app.db', { create: true }, 'unknown-database'],
    ['a folder', '.', {}, 'not-a-database'],
    ['a file of another kind', 'notes.txt', {}, 'not-a-database'],
  ];
  for (const [name, path, options, code] of failures) {
    it(`explains ${name}, and creates nothing`, async () => {
      await assert.rejects(connect(`sqlite:${join(folder, path)}`, options), { code });
      assert.equal(existsSync(join(folder, 'missing.db')), false);
    });
  }

  it('enforces foreign keys unless the URL says not to', async () => {
    for (const [query, expected] of [
      ['', 1],
      ['?foreign_keys=off', 0],
    ]) {
      const connection = await connect(`sqlite::memory:${query}`);
      assert.deepEqual(await connection.query('PRAGMA foreign_keys'), [{ foreign_keys: expected }]);
      await connection.close();
    }
  });
});

describeEngine('postgres', () => {
  it('is reached without better-sqlite3, loading no other driver and no parser, and says what SQLite lacks', async () => {
    const folder = folderWith({
      'hooks.mjs': `export function resolve(specifier, context, next) {
        if (/^(better-sqlite3|mysql2)$|\\/(parser|data-model)\\.ts$/.test(specifier)) throw new Error('Cannot find ' + specifier);
        return next(specifier, context);
      }`,
      'main.mjs': `(await import('node:module')).register('./hooks.mjs', import.meta.url);
        const { connect } = await import(${JSON.stringify(new URL('../../../src/providers/connect.ts', import.meta.url))});
        const connection = await connect(process.argv[2]);
        console.log(await connection.query('SELECT 1 AS one'));
        await connection.close();
        await connect('sqlite::memory:').catch((error) => console.log(error.code, error.hint));`,
    });
    const { url } = await sharedServer('postgres');
    const output = execFileSync(
      process.execPath,
      ['--import', 'tsx/esm', join(folder, 'main.mjs'), `${url}/postgres`],
      { encoding: 'utf8' },
    );
    assert.match(output, /one: .*1.*\ndriver-unavailable Run "npm install better-sqlite3/);
  });
});
