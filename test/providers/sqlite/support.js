import assert from 'node:assert/strict';
import { withDatabase } from '../../support/servers.js';

export function sqlOf({ steps }) {
  return steps.flatMap((step) => step.sql);
}

/** An `expect` for a migration: that it took so many rebuilds. */
export function rebuilds(count) {
  return ({ steps }) => {
    const types = steps.flatMap((step) => step.operations.map(({ type }) => type));
    assert.equal(types.filter((type) => type === 'REBUILD_TABLE').length, count, types.join());
  };
}

/** Gives `work` a connection to a new database that `sql` has set up. */
export function withSchema(sql, work) {
  return withDatabase('sqlite', async (connection, database) => {
    await connection.run(sql);
    return work(connection, database);
  });
}

/** Changes the stored statements, to get what other builds of SQLite create and ours refuses to. */
export async function editStoredText(connection, replacements) {
  connection.native.unsafeMode(true);
  await connection.run('PRAGMA writable_schema = ON');
  for (const parameters of Object.entries(replacements)) {
    await connection.run('UPDATE sqlite_schema SET sql = replace(sql, ?, ?)', { parameters });
  }
  await connection.run('PRAGMA writable_schema = RESET');
  connection.native.unsafeMode(false);
}

export async function storedText(connection, name) {
  const [row] = await connection.query('SELECT sql FROM sqlite_schema WHERE name = ?', { parameters: [name] });
  return row?.sql;
}
