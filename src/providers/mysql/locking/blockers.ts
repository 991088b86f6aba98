import type { Session } from '../../../core/connection/session.ts';
import type { Blocker } from '../../../executor/locking.ts';
import type { PlanStep } from '../../../planner/plan.ts';
import { objectsNamedBy } from '../../../planner/step-objects.ts';
import { textOf, type Row } from '../execution/batch.ts';

const others = 'p.id <> CONNECTION_ID()';
const columns = 'p.id AS id, p.user AS user, p.command AS command';

/** Needs the performance schema, which also remembers an idle session's last query. */
const byMetadataLock = `SELECT ${columns}, p.time AS seconds, COALESCE(p.info, s.sql_text) AS text, l.object_name AS name
  FROM performance_schema.metadata_locks l
  JOIN performance_schema.threads t ON t.thread_id = l.owner_thread_id
  JOIN information_schema.processlist p ON p.id = t.processlist_id
  LEFT JOIN performance_schema.events_statements_current s ON s.thread_id = t.thread_id
  WHERE ${others} AND l.object_schema = DATABASE() AND l.lock_status = 'GRANTED' ORDER BY p.time DESC`;

/** Needs the PROCESS privilege. */
const byTransaction = `SELECT ${columns}, TIMESTAMPDIFF(SECOND, x.trx_started, NOW()) AS seconds, p.info AS text
  FROM information_schema.innodb_trx x JOIN information_schema.processlist p ON p.id = x.trx_mysql_thread_id
  WHERE ${others} ORDER BY p.db <=> DATABASE() DESC, x.trx_started`;

const byActivity = `SELECT ${columns}, p.time AS seconds, p.info AS text FROM information_schema.processlist p
  WHERE ${others} AND p.db = DATABASE() AND p.time > 0 ORDER BY p.info IS NULL, p.time DESC`;

/** From the most exact source that this server and account have. */
export async function findBlockers(session: Session, step: PlanStep | undefined): Promise<Blocker[]> {
  const names = new Set(objectsNamedBy(step, session.server.provider).map(({ name }) => name.toLowerCase()));
  const isNear = ({ name }: Row): boolean => !name || names.size === 0 || names.has(textOf(name).toLowerCase());
  for (const query of [byMetadataLock, byTransaction, byActivity]) {
    const rows = (await session.query(query).catch(() => [])).filter(isNear);
    if (rows.length > 0) return [...new Map(rows.map((row) => [textOf(row.id), blockerOf(row)])).values()];
  }
  return [];
}

function blockerOf({ id, user, command, seconds, text }: Row): Blocker {
  const idle = textOf(command) === 'Sleep';
  return { id: textOf(id), user: textOf(user), idle, seconds: Math.max(Number(seconds), 0), query: textOf(text) };
}
