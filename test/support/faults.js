import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Has the server reject texts that hold `statement`. Gives a function that ends this, and tells whether any came.
 */
export function breakStatement(connection, statement) {
  const methods = ['run', 'query'];
  let struck = false;
  const mend = () => {
    for (const method of methods) delete connection[method];
    return struck;
  };
  for (const method of methods) {
    const send = connection[method].bind(connection);
    connection[method] = (sql, options) => {
      if (!sql.includes(statement)) return send(sql, options);
      struck = true;
      // A rollback that is planned may well need the same statement.
      if (!connection.supports('transactional-ddl')) mend();
      return send('SELECT * FROM injected_fault', options);
    };
  }
  return mend;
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
