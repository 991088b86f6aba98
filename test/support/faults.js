import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Has the server reject texts that hold `statement`. Gives a function that ends this, and tells whether any came.
 */
export function breakStatement(connection, statement) {
  const { run } = connection;
  let struck = false;
  connection.run = (sql, options) => {
    if (!sql.includes(statement)) return run.call(connection, sql, options);
    struck = true;
    // A rollback that is planned may well need the same statement.
    if (!connection.supports('transactional-ddl')) delete connection.run;
    return run.call(connection, 'SELECT * FROM injected_fault', options);
  };
  return () => {
    delete connection.run;
    return struck;
  };
}

/** Closes the connection in place of sending a text that holds `statement`, as if the process had died there. */
export function dieAt(connection, statement) {
  const { run } = connection;
  connection.run = async (sql, options) => {
    if (sql.includes(statement)) await connection.close();
    return run.call(connection, sql, options);
  };
}

export async function until(condition) {
  while (!(await condition())) await sleep(10);
}

/** A promise, with the function that fulfils it. */
export function latch() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return Object.assign(opened, { open });
}
