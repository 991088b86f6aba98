import type { Catalog } from '../../core/schema/catalog.ts';
import type { DatabaseIdentity } from '../../providers/undo-storage.ts';
import type { Manifest } from './manifest.ts';
import type { SavedValues } from './values.ts';

export interface Mismatch {
  readonly message: string;
  /** Whether this may be the folder's database after all, copied or restored. Only the user can know. */
  readonly mayHaveMoved: boolean;
}

/** Why this is not the database that the folder came from, or undefined if it is. The catalog must have been read. */
export async function mismatchOf({ before, identity }: Manifest, values: SavedValues): Promise<Mismatch | undefined> {
  const { metaStore, session } = values.database;
  const { catalog } = metaStore;
  const [its, own] = [describe(before), describe(catalog)];
  const message = `This undo is for the ${its}, and this is ${its === own ? 'another of that name, or a copy' : `the ${own}`}.`;
  if (before.server.provider !== catalog.server.provider) return { message, mayHaveMoved: false };
  if (before.defaultSchema !== catalog.defaultSchema) {
    const schemas = `This undo is for the schema ${before.defaultSchema}, and this connection is in ${catalog.defaultSchema}.`;
    return { message: schemas, mayHaveMoved: false };
  }
  const isSame = identity ? continues(identity, await values.storage.identify(session)) : its === own;
  return isSame ? undefined : { message, mayHaveMoved: true };
}

function describe({ server, database }: Catalog): string {
  return `${server.provider} database${database ? ` ${database}` : ''}`;
}

/** Whether `now` is the database that was `then`, perhaps restarted, or a replica that has taken its place. */
function continues(then: DatabaseIdentity, now: DatabaseIdentity): boolean {
  const [id = ''] = then.ids;
  if (!now.ids.includes(id)) return false;
  if (now.ids[0] !== id || !then.run || !now.run) return true;
  if (now.timeline !== then.timeline) return (now.timeline ?? 0) > (then.timeline ?? 0);
  // A server that was already running beside it is a clone.
  return Math.abs(now.run.started - then.run.started) <= now.run.error || now.run.started >= then.run.now;
}
