import type Sqlite from 'better-sqlite3';
import type { Session } from '../../../core/connection/session.ts';
import { groupBy } from '../../../support/collections.ts';
import { messageOf } from '../../../support/errors.ts';
import { storedObjects, type StoredObject } from '../catalog/stored-objects.ts';
import { fold, quote, tokensOf } from '../syntax.ts';

/** SQLite stores a view or a trigger unchecked. This compiles only if one view does, or a table's triggers for one event. */
export interface Probe {
  readonly title: string;
  readonly objects: readonly StoredObject[];
  readonly sql: string;
}

export async function probesOf(session: Session): Promise<Probe[]> {
  const stored = await storedObjects(session);
  const probes = stored
    .filter(({ type }) => type === 'view')
    .map((view) => ({ title: `view ${view.name}`, objects: [view], sql: `SELECT * FROM ${quote(view.name)}` }));
  const triggers = stored.filter(({ type }) => type === 'trigger');
  for (const objects of groupBy(triggers, (trigger) => `${eventOf(trigger)} ${fold(trigger.owner)}`).values()) {
    const title = `trigger ${objects.map(({ name }) => name).join(' or ')}`;
    if (objects[0]) probes.push({ title, objects, sql: await firing(session, objects[0]) });
  }
  return probes;
}

/** Why it does not compile, if it does not. Nothing is run. */
export function failureOf({ sql }: Probe, session: Session): string | undefined {
  try {
    (session.native as Sqlite.Database).prepare(sql);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Whether the failure is one that an application's own functions and modules would not mend. */
export function isStructural(failure: string): boolean {
  return /no such (?:table|column)|no column named|ambiguous column|columns (?:but|for)|values for/.test(failure);
}

async function firing(session: Session, trigger: StoredObject): Promise<string> {
  const table = quote(trigger.owner);
  const event = eventOf(trigger);
  if (event !== 'UPDATE') return event === 'DELETE' ? `DELETE FROM ${table}` : `INSERT INTO ${table} DEFAULT VALUES`;
  // Listing the columns of a view fails if the view is broken, which its own probe shows.
  const columns = await session
    .query<{ name: string }>('SELECT name FROM pragma_table_info(?)', { parameters: [trigger.owner] })
    .catch(() => []);
  return `UPDATE ${table} SET ${columns.map(({ name }) => `${quote(name)} = NULL`).join(', ')}`;
}

function eventOf({ sql }: StoredObject): string | undefined {
  return tokensOf(sql).find(({ keyword }) => /^(?:INSERT|UPDATE|DELETE)$/.test(keyword))?.keyword;
}
