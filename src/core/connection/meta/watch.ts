import type { Catalog } from '../../schema/catalog.ts';
import type { Channel } from '../channel.ts';
import type { MetaStore } from '../meta-store.ts';

/** Keeps a connection's MetaStore up to date with the connection's own changes to the schema. */
export class MetaWatch {
  readonly #store: MetaStore;
  readonly #channel: Channel;
  readonly #autoUpdate: boolean;
  #seenVersion = -1;
  #pauses = 0;

  constructor(store: MetaStore, channel: Channel, autoUpdate: boolean) {
    this.#store = store;
    this.#channel = channel;
    this.#autoUpdate = autoUpdate;
    store.on('updated', (scope) => {
      if (!scope) this.#seenVersion = channel.schemaVersion;
    });
  }

  /** Runs `work`, and then updates the store if it is stale and automatic updates are on. */
  updateAfter<T>(work: () => Promise<T>): Promise<T> {
    if (!this.#autoUpdate) return work();
    return this.#channel.queue.exclusively(() => work().finally(() => this.#updateIfStale()));
  }

  /** Holds back automatic updates during `work`, such as reading the catalog. */
  async paused<T>(work: () => Promise<T>): Promise<T> {
    this.#pauses++;
    try {
      return await work();
    } finally {
      this.#pauses--;
    }
  }

  /** The catalog, read again if it is stale or lacks what the caller needs. */
  async freshCatalog(hasEnough: (catalog: Catalog) => boolean): Promise<Catalog> {
    return !this.#isStale && hasEnough(this.#store.catalog) ? this.#store.catalog : this.#store.update();
  }

  get #isStale(): boolean {
    return this.#seenVersion !== this.#channel.schemaVersion;
  }

  async #updateIfStale(): Promise<void> {
    const { driver } = this.#channel;
    if (this.#pauses > 0 || this.#store.isEmpty || !this.#isStale || driver.transactionState === 'failed') return;
    // The caller's own work is done, so a failed update is only a notice.
    await this.#store.update().catch((error: Error) => {
      driver.onNotice(`The MetaStore could not be updated: ${error.message}`);
    });
  }
}
