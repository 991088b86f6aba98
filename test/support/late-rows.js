import { connect } from '../../src/index.ts';
import { until } from './faults.js';
import { runScript } from './scenario.js';

/** MySQL does not show a wait for a row's lock at once, so there a statement that needs one counts. */
const waiters = {
  postgres: `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
  mysql: `SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()
    AND (state LIKE 'Waiting for%lock' OR info REGEXP '^(UPDATE|DELETE FROM) [apt] |FOR UPDATE$')`,
};

/**
 * Runs `work` while another session's open transaction has run `sql`, which no check can yet see. That commits once
 * `work` waits for it, after `meanwhile(writer)`. Gives what `work` does.
 */
export async function withLateWrite(engine, url, sql, work, meanwhile) {
  const [writer, watcher] = [await connect(url), await connect(url)];
  try {
    await writer.run('BEGIN');
    await runScript(writer, sql);
    let ended = false;
    const working = work().finally(() => (ended = true));
    working.catch(() => {});
    await until(async () => ended || (await watcher.query(waiters[engine])).length > 0);
    await meanwhile?.(writer);
    await writer.run('COMMIT');
    return await working;
  } finally {
    await writer.close();
    await watcher.close();
  }
}
