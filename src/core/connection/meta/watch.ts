import type { Catalog } from '../../schema/catalog.ts';
import type { Channel } from '../channel.ts';
import type { Connection } from '../connection.ts';

/** Keeps a connection's MetaStore abreast of the connection's own changes to the schema. */
export class MetaWatch {
  readonly #connection: Connection;
  readonly #channel: Channel;
  #seenVersion = -1;
  #depth = 0;

  constructor(connection: Connection, channel: Channel) {
    this.#connection = connection;
    this.#channel = channel;
    connection.metaStore.on('updated', (scope) => {
      if (!scope) this.#seenVersion = channel.schemaVersion;
    });
  }

  /** Runs `work`, and then updates the store if the options ask for that and it is behind. */
  around<T>(work: () => Promise<T>): Promise<T> {
    if (!this.#connection.options.autoUpdateMetaStore) return work();
    return this.#channel.queue.exclusively(async () => {
      try {
        return await work();
      } finally {
        await this.#catchUp();
      }
    });
  }

  /** For work, such as reading the catalog, that an update must not come in the middle of. */
  async paused<T>(work: () => Promise<T>): Promise<T> {
    this.#depth++;
    try {
      return await work();
    } finally {
      this.#depth--;
    }
  }

  /** The catalog, read again if this connection may have changed the schema since, or if it does not `suffice`. */
  async current(suffices: (catalog: Catalog) => boolean): Promise<Catalog> {
    const { metaStore } = this.#connection;
    return !this.#isBehind && suffices(metaStore.catalog) ? metaStore.catalog : metaStore.update();
  }

  get #isBehind(): boolean {
    return this.#seenVersion !== this.#channel.schemaVersion;
  }

  async #catchUp(): Promise<void> {
    const { metaStore, transactionStatus } = this.#connection;
    if (this.#depth > 0 || metaStore.isEmpty || !this.#isBehind || transactionStatus.state === 'failed') return;
    // What the caller asked for has happened, and must not be reported as a failure.
    await metaStore.update().catch((error: Error) => {
      this.#channel.driver.onNotice(`The MetaStore could not be updated: ${error.message}`);
    });
  }
}
