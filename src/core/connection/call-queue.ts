import { AsyncLocalStorage } from 'node:async_hooks';

interface Lane {
  tail: Promise<unknown>;
  ended: boolean;
  readonly outer?: Lane;
}

/** Runs a connection's calls one at a time, in the order made. */
export class CallQueue {
  readonly #root: Lane = { tail: Promise.resolve(), ended: false };
  readonly #current = new AsyncLocalStorage<Lane>();

  run<T>(call: () => Promise<T>): Promise<T> {
    const lane = this.#lane();
    const result = lane.tail.then(call);
    lane.tail = result.then(ignore, ignore);
    return result;
  }

  /**
   * Takes one turn for all of `work`. Calls made from within it run; those made elsewhere wait, so that they cannot
   * stray into a transaction and be rolled back with it.
   */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    const outer = this.#lane();
    return this.run(async () => {
      const lane: Lane = { tail: Promise.resolve(), ended: false, outer };
      try {
        return await this.#current.run(lane, work);
      } finally {
        lane.ended = true;
        await lane.tail;
        // While enabled, the storage slows every promise in the process.
        if (outer === this.#root) this.#current.disable();
      }
    });
  }

  #lane(): Lane {
    let lane = this.#current.getStore();
    while (lane?.ended) lane = lane.outer;
    return lane ?? this.#root;
  }
}

function ignore(): void {}
