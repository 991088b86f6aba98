import type { ServerOperation } from '../operation/server-operation.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Address } from './address.ts';
import type { Connection } from './connection.ts';

export interface ConnectionOptions {
  /** Create a SQLite file that does not exist. */
  readonly create?: boolean;
  /** Refuse every statement that would write. */
  readonly readOnly?: boolean;
  /** Take a bare name that is given to a helper or an operation as exact. SQL text is not affected. */
  readonly caseSensitiveIdentifiers?: boolean;
  /** Update `metaStore`, unless it is empty, whenever this connection may have changed the schema. */
  readonly autoUpdateMetaStore?: boolean;
  /** How many events `history` keeps. Default: 100. */
  readonly historySize?: number;
}

/** What a connection needs of the providers, which lie in a later layer. */
export interface Services {
  connect(address: Address, options: ConnectionOptions): Promise<Connection>;
  readCatalog(connection: Connection): Promise<Catalog>;
  createOperation(connection: Connection, type: string): Promise<ServerOperation>;
  perform(connection: Connection, operations: readonly ServerOperation[], signal?: AbortSignal): Promise<void>;
}
