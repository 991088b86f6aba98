import { parseAddress, type Address } from '../core/connection/address.ts';
import type { Connection, ConnectionOptions } from '../core/connection/connection.ts';
import { MetaStore } from '../core/connection/meta-store.ts';
import type { ExecutionTarget } from '../executor/job.ts';
import type { Disclosure } from '../planner/shown-plan.ts';
import { connect } from './connect.ts';
import type { Provider } from './provider.ts';
import { loadProvider } from './registry.ts';
import { withNewFile } from './new-file.ts';

/** An open connection, which is left open, or a URL, which is connected to for the one call. */
export type DatabaseSource = Connection | string;

/** A database, or the part of one that belongs to one tenant. */
export interface Place {
  readonly address: Address;
  readonly schemas?: readonly string[];
}

/** A connection with its engine's provider. */
export interface Database extends ExecutionTarget {
  readonly session: Connection;
  readonly provider: Provider;
  readonly metaStore: MetaStore;
  readonly isScratch?: boolean;
}

export interface OpenOptions extends Pick<ConnectionOptions, 'create'>, Pick<Disclosure, 'showValues'> {
  /** Its rows come from the user's own files, so their values may always be shown. */
  readonly isScratch?: boolean;
}

export async function withDatabase<T>(
  source: DatabaseSource | Place,
  work: (database: Database) => Promise<T>,
  options?: OpenOptions,
): Promise<T> {
  const open = (): Promise<T> => openFor(source, work, options);
  if (!options?.create || (typeof source === 'object' && 'server' in source)) return open();
  const address = typeof source === 'string' ? parseAddress(source) : source.address;
  return 'file' in address ? withNewFile(address.file, open) : open();
}

async function openFor<T>(
  source: DatabaseSource | Place,
  work: (database: Database) => Promise<T>,
  options?: OpenOptions,
): Promise<T> {
  const { create, showValues = false, isScratch = false } = options ?? {};
  const schemas = typeof source === 'object' && 'schemas' in source ? source.schemas : undefined;
  const session =
    typeof source === 'string'
      ? await connect(source, { create })
      : 'server' in source
        ? source
        : await connect(source.address, { create });
  const release = showValues || isScratch ? undefined : session.withholdValues();
  try {
    const provider = await loadProvider(session.server.provider);
    // Reading the wrong schema in a tenant's name is no better than changing it. The connection is closed afterwards.
    if (schemas) await provider.execution.holdPlace?.(session, schemas);
    const metaStore = new MetaStore(() => provider.readCatalog(session, schemas && { schemas }));
    const target = provider.target(session.server);
    return await work({ session, provider, metaStore, schemas, target, execution: provider.execution, isScratch });
  } finally {
    release?.();
    if (session !== source) await session.close();
  }
}
