import type { JournalEntry } from '../../providers/journal.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import { counted } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';

export function hasTable({ schema }: Catalog, name: string): boolean {
  return schema.tables.some((table) => table.name === name);
}

/** The journal of an apply that has not finished, if the catalog shows one. */
export async function unfinishedApply(
  { provider, session }: Database,
  catalog: Catalog,
): Promise<JournalEntry | undefined> {
  return hasTable(catalog, ownTables.journal) ? (await provider.journal?.open(session))?.read() : undefined;
}

export function describeUnfinished({ startedAt, steps, stepsDone, asWritten }: JournalEntry): string {
  const progress = `after at least ${stepsDone} of ${counted(steps, 'step')}`;
  const fate = `that began at ${startedAt} was interrupted ${progress}, or is still running.`;
  return asWritten ? `A run ${fate}` : `An apply ${fate} The same command finishes it.`;
}
