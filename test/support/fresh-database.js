import { connect } from '../../src/index.ts';
import { trueup } from './cli.js';
import { rowsOf, runScript } from './scenario.js';
import { createDatabase } from './servers.js';

/** A fresh database for each test of the enclosing block, with ways to change it, query it and run commands on it. */
export function freshDatabase(engine, afterTest) {
  const handle = {
    sql: (script) => runScript(handle.connection, script),
    rows: (query) => rowsOf(handle.connection, query),
    trueup: (...argv) => trueup([...argv, '--url', handle.url]),
  };
  beforeEach(async () => {
    Object.assign(handle, await createDatabase(engine));
    handle.connection = await connect(handle.url);
  });
  afterEach(async () => {
    await afterTest?.();
    await handle.connection.close();
    await handle.drop();
  });
  return handle;
}
