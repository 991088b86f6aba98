import type { Session } from '../../../core/connection/session.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { toEdits } from '../../../core/schema/operations/to-edit.ts';
import { literal } from '../syntax.ts';
import { withVariables } from './settings.ts';

/** An event's schedule is in the zone of the session that made it. One that is replaced keeps that, or it would move. */
export async function inEventZone<T>(operation: ServerOperation, session: Session, work: () => Promise<T>): Promise<T> {
  const [edit] = toEdits(operation, session.server.provider);
  if (edit?.action !== 'alter' || edit.subject.kind !== 'sqlObject') return work();
  const { kind, schema, name } = edit.subject.object;
  if (kind !== 'event') return work();
  const [event] = await session.query(`SELECT time_zone AS zone FROM information_schema.events
    WHERE event_schema = ${schema === undefined ? 'DATABASE()' : literal(schema)} AND event_name = ${literal(name)}`);
  return event ? withVariables(session, { time_zone: event.zone }, work) : work();
}
