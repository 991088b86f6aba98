import type { Session } from '../../../core/connection/session.ts';
import { tokenKey } from '../../../core/sql/compare.ts';
import { RefusalError } from '../../../support/errors.ts';
import { failureOf, isStructural, probesOf, type Probe } from '../reconcile/probes.ts';
import { dialect } from '../syntax.ts';

/** SQLite lets a table or a column go from under a view or a trigger. This refuses to break one that worked. */
export class DependantWatch {
  readonly #session: Session;
  #working: Set<string> | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  async watch(): Promise<void> {
    if (this.#working) return;
    const probes = await probesOf(this.#session);
    this.#working = new Set(probes.filter((probe) => !failureOf(probe, this.#session)).map(textOf));
  }

  async verify(): Promise<void> {
    if (!this.#working?.size) return;
    for (const probe of await probesOf(this.#session)) {
      const failure = this.#working.has(textOf(probe)) ? failureOf(probe, this.#session) : undefined;
      if (failure === undefined || !isStructural(failure)) continue;
      const reason = failure.replace(/ - should this be a string.*/s, '');
      throw new RefusalError('breaks-dependant', `The changes would break the ${probe.title}: ${reason}.`, {
        hint: 'Change it too, or remove it.',
      });
    }
  }
}

function textOf({ objects }: Probe): string {
  return JSON.stringify(objects.map(({ sql }) => tokenKey(sql, dialect)).sort());
}
