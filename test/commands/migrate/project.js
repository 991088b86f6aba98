import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, trueup } from '../../support/cli.js';
import { withDatabase } from '../../support/servers.js';

/** Gives `work` a project whose migrations folder holds `files`, and a fresh database. */
export function withProject(engine, files, work) {
  const entries = Object.entries({ 'README.md': '', ...files }).map(([name, text]) => [`migrations/${name}`, text]);
  const cwd = folderWith(Object.fromEntries(entries));
  const path = (name) => join(cwd, 'migrations', name);
  return withDatabase(engine, (connection, { url }) => {
    /** Runs a command line, and fails unless it ends with `code`. */
    async function run(line, code = 0) {
      const result = await trueup([...line.split(' '), '--url', url], { cwd });
      assert.equal(result.code, code, result.stderr);
      return result;
    }
    return work({
      cwd,
      url,
      connection,
      run,
      files: () =>
        readdirSync(path(''))
          .filter((name) => name !== 'README.md')
          .sort(),
      read: (name) => readFileSync(path(name), 'utf8'),
      write: (name, text) => writeFileSync(path(name), text),
      remove: (name) => rmSync(path(name)),
      states: async () =>
        JSON.parse((await run('migrate status --format json')).stdout).migrations.map(({ state }) => state),
      column: async (sql) => (await connection.query(sql)).map((row) => Object.values(row)[0]),
    });
  });
}
