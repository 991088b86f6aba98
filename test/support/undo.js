import assert from 'node:assert/strict';
import { join } from 'node:path';
import { undo } from '../../src/features/undo.ts';
import { apply } from '../../src/index.ts';
import { folderWith } from './cli.js';
import { catalogOf, runScript, specOf } from './scenario.js';
import { withDatabase } from './servers.js';

export const id = '{ name: id, type: int, primaryKey: true }';
export const allow = ['data-loss'];

/** A spec of one table, `t`, with these columns after its key. */
export const table = (...columns) => `tables: [{ name: t, columns: [${[id, ...columns].join(', ')}] }]`;

export const noted = {
  current: `CREATE TABLE t (id int PRIMARY KEY, note varchar(9) NOT NULL); INSERT INTO t VALUES (1, 'a'), (2, 'b')`,
  spec: `tables: [{ name: t, columns: [${id}] }]`,
};
export const converted = {
  current: 'CREATE TABLE t (id int PRIMARY KEY, price decimal(6,2)); INSERT INTO t VALUES (1, 1.25), (2, NULL)',
  spec: `tables: [{ name: t, columns: [${id}, { name: price, type: bigint, using: round(price) }] }]`,
};

/** Gives `work` a database that holds `current`, and functions that apply the spec to it and undo that. */
export function given(engine, { current, spec, options: usual }, work) {
  return withDatabase(engine, async (connection, database) => {
    await runScript(connection, current);
    const { url } = database;
    const [wanted, undoDir] = [await specOf(spec), join(folderWith(), 'undo')];
    const change = (source = url, options = {}) => apply(source, wanted, { allow, undoDir, ...usual, ...options });
    const back = (options, source = url) => undo(source, undoDir, options);
    await work({ ...database, connection, undoDir, change, back });
  });
}

/** The schema, and the rows of each query. */
export async function state(engine, connection, ...queries) {
  return [await catalogOf(engine, connection), ...(await connection.queryAll(queries))];
}

/** Runs `work` on another connection, which awaits `interfere` before the first text that it sends and that matches. */
export async function interfering(connection, pattern, interfere, work) {
  const other = await connection.openAnother();
  let struck = false;
  for (const method of ['run', 'query']) {
    const send = other[method].bind(other);
    other[method] = async (sql, options) => {
      if (!struck && pattern.test(sql)) {
        struck = true;
        await interfere(other);
      }
      return send(sql, options);
    };
  }
  try {
    return await work(other);
  } finally {
    await other.close();
    assert.ok(struck, `Nothing matched ${pattern}.`);
  }
}

export const providerOf = (engine) => withDatabase(engine, ({ server }) => server.provider);
