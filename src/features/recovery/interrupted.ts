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
  return provider.journal && hasTable(catalog, ownTables.journal) ? provider.journal.read(session) : undefined;
}

export function describeUnfinished({ startedAt, steps, stepsDone }: JournalEntry): string {
  const progress = `after at least ${stepsDone} of ${counted(steps, 'step')}`;
  return `An apply that began at ${startedAt} was interrupted ${progress}, or is still running. The same command finishes it.`;
}
