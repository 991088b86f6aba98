import { isDatabaseError } from '../../../core/connection/database-error.ts';
import { underSavepoint } from '../../../core/connection/savepoint.ts';
import type { Session } from '../../../core/connection/session.ts';
import { setStatement } from '../driver/settings.ts';
import { literal } from '../syntax.ts';

/**
 * Under these a value prints in full, and what the catalog prints reads back as the same. The time zone, the order of
 * dates and the like are left alone, since a spec's own expressions are written for them.
 */
const exactValues = {
  extra_float_digits: '1',
  array_nulls: 'on',
  xmloption: 'content',
  standard_conforming_strings: 'on',
  quote_all_identifiers: 'off',
  gin_fuzzy_search_limit: '0',
};

/** Makes those settings for the rest of a transaction. */
export const exactValuesSql = Object.entries(exactValues)
  .map(([name, value]) => setStatement(name, value, 'LOCAL'))
  .join('; ');

/** Runs a query that compares values. */
export function withExactValues<T>(session: Session, work: () => Promise<T>): Promise<T> {
  return session.rehearse(() => session.run(exactValuesSql).then(work));
}

const wanted = [
  ...Object.entries(exactValues).map(([name, value]) => `(${literal(name)}, ${literal(value)})`),
  `('DateStyle', regexp_replace(current_setting('DateStyle'), '^[^,]+', 'ISO'))`,
  // A replica's session enforces no foreign key.
  `('session_replication_role', 'origin')`,
];

const differing = `SELECT name, current_setting(name) AS before, value
  FROM (VALUES ${wanted.join(', ')}) AS wanted (name, value) WHERE current_setting(name) <> value`;

/** On a server with the usual settings, this is one query and changes nothing. */
export async function fixSettings(session: Session): Promise<() => Promise<void>> {
  const scope = session.inTransaction ? 'LOCAL' : 'SESSION';
  const restores: string[] = [];
  for (const { name, before, value } of await session.query<Record<'name' | 'before' | 'value', string>>(differing)) {
    try {
      await underSavepoint(session, () => session.run(setStatement(name, value, scope)));
      restores.push(setStatement(name, before, scope));
    } catch (error) {
      // Only a superuser can have given the account a setting that it may not change.
      if (!isDatabaseError(error, 'permission-denied')) throw error;
    }
  }
  return async () => {
    if (restores.length > 0 && (scope === 'SESSION' || session.inTransaction)) await session.run(restores.join('; '));
  };
}
