import type { Session } from '../../../core/connection/session.ts';
import { clusteredDatabase } from '../locking.ts';
import { isProbeName, probePrefix } from '../model/details.ts';
import { literal, quoted } from '../syntax.ts';
import { runUnits, textOf } from './batch.ts';

/**
 * Keeps probes from replicas, if the account may, and marks the name as in use with a lock that ends with the session.
 * Gives the statements that undo both.
 */
export async function beginProbing(session: Session, name: string): Promise<string[]> {
  const [paused] = await runUnits(session, [
    ['SET @trueup_logged = @@SESSION.sql_log_bin, SESSION sql_log_bin = 0', 'SELECT @trueup_logged AS logged'],
  ]);
  await runUnits(session, [`DO GET_LOCK(${literal(name)}, 0)`]);
  const resume = textOf(paused?.rows?.[0]?.logged) === '1' ? ['SET SESSION sql_log_bin = 1'] : [];
  return [...resume, `DO RELEASE_LOCK(${literal(name)})`];
}

const listings = [
  ['table_name', `IF(table_type = 'VIEW', 'VIEW', 'TABLE')`, 'tables WHERE table_schema'],
  ['routine_name', 'routine_type', 'routines WHERE routine_schema'],
  ['event_name', `'EVENT'`, 'events WHERE event_schema'],
].map(([name, kind, from]) => [
  `SELECT ${name} AS name, ${kind} AS kind FROM information_schema.${from} = DATABASE() AND ${name} LIKE '${probePrefix}%'`,
]);

/** Drops the probes of a trueup that was killed, as far as the account may. */
export async function sweepProbes(session: Session): Promise<void> {
  const listed = await runUnits(session, listings);
  const probes = listed.flatMap(({ rows }) => rows ?? []).filter((row) => isProbeName(textOf(row.name)));
  // On Galera the lock of a living probe may be on another node.
  if (probes.length === 0 || (await clusteredDatabase(session))) return;
  for (const row of probes) {
    const [name, kind] = [textOf(row.name), textOf(row.kind)];
    const isEmpty = kind === 'TABLE' ? `NOT EXISTS (SELECT 1 FROM ${quoted(name)})` : '1';
    const [state] = await runUnits(session, [`SELECT IS_FREE_LOCK(${literal(name)}) AND ${isEmpty} AS abandoned`]);
    if (textOf(state?.rows?.[0]?.abandoned) === '1')
      await runUnits(session, [`DROP ${kind} IF EXISTS ${quoted(name)}`]);
  }
}
