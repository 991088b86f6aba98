import type Sqlite from 'better-sqlite3';
import type { Session } from '../../../connection/session.ts';
import { groupBy } from '../../../support/collections.ts';
import { messageOf, RefusalError } from '../../../support/errors.ts';
import { storedObjects, type StoredObject } from '../catalog/stored-objects.ts';
import { fold, quote, tokensOf } from '../syntax.ts';

/** A statement that compiles only if a view does, or all the triggers for one event on a table. */
interface Probe {
  readonly title: string;
  /** The same for as long as those objects' texts are. */
  readonly key: string;
  readonly sql: string;
}

/** SQLite lets a table or a column go from under a view or a trigger. This notices, and refuses. */
export class DependantWatch {
  readonly #session: Session;
  #working: Set<string> | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  async watch(): Promise<void> {
    this.#working ??= new Set((await this.#probes()).flatMap((probe) => (this.#failure(probe) ? [] : [probe.key])));
  }

  async verify(): Promise<void> {
    if (!this.#working?.size) return;
    for (const probe of await this.#probes()) {
      const failure = this.#working.has(probe.key) ? this.#failure(probe) : undefined;
      if (
        failure === undefined ||
        !/no such (?:table|column)|no column named|columns (?:but|for)|values for/.test(failure)
      )
        continue;
      throw new RefusalError('breaks-dependant', `The changes would break the ${probe.title}: ${failure}.`, {
        hint: 'Change it too, or remove it.',
      });
    }
  }

  #failure({ sql }: Probe): string | undefined {
    try {
      (this.#session.native as Sqlite.Database).prepare(sql);
      return undefined;
    } catch (error) {
      return messageOf(error).replace(/ - should this be a string.*/s, '');
    }
  }

  async #probes(): Promise<Probe[]> {
    const stored = await storedObjects(this.#session);
    const views = stored.filter(({ type }) => type === 'view');
    const probes = views.map(({ name, sql }) => ({
      title: `view ${name}`,
      key: sql,
      sql: `SELECT * FROM ${quote(name)}`,
    }));
    const triggers = stored.filter(({ type }) => type === 'trigger');
    for (const group of groupBy(triggers, (trigger) => `${eventOf(trigger)} ${fold(trigger.owner)}`).values()) {
      const [first] = group;
      if (!first) continue;
      const title = `trigger ${group.map(({ name }) => name).join(' or ')}`;
      const key = JSON.stringify(group.map(({ sql }) => sql).sort());
      probes.push({ title, key, sql: await this.#firing(first) });
    }
    return probes;
  }

  async #firing(trigger: StoredObject): Promise<string> {
    const table = quote(trigger.owner);
    const event = eventOf(trigger);
    if (event !== 'UPDATE') return event === 'DELETE' ? `DELETE FROM ${table}` : `INSERT INTO ${table} DEFAULT VALUES`;
    // Listing the columns of a view fails if the view is broken, and so then does the probe.
    const columns = await this.#session
      .query<{ name: string }>('SELECT name FROM pragma_table_info(?)', { parameters: [trigger.owner] })
      .catch(() => []);
    return `UPDATE ${table} SET ${columns.map(({ name }) => `${quote(name)} = NULL`).join(', ')}`;
  }
}

function eventOf({ sql }: StoredObject): string | undefined {
  return tokensOf(sql).find(({ keyword }) => /^(?:INSERT|UPDATE|DELETE)$/.test(keyword))?.keyword;
}
