import { Emitter, type EventMap } from '../../support/events.ts';

export interface ObjectInfo {
  readonly id?: string;
  readonly name?: string;
  readonly description?: string;
  readonly owner?: string;
}

export interface ObjectEvents {
  /** The contents have changed. */
  changed: [];
  infoChanged: [property: keyof ObjectInfo];
  /** The object is about to be disposed of, and can still be read. */
  disposing: [];
  disposed: [];
}

/** What holders, sets and models share: labels, change events that can be paused, and disposal. */
export abstract class CoreObject<Events extends EventMap<Events> & ObjectEvents> extends Emitter<Events> {
  #info: ObjectInfo;
  #freezes = 0;
  #changedWhileFrozen = false;
  #disposed = false;

  constructor({ id, name, description, owner }: ObjectInfo = {}) {
    super();
    this.#info = { id, name, description, owner };
  }

  get id(): string | undefined {
    return this.#info.id;
  }

  get name(): string | undefined {
    return this.#info.name;
  }

  get description(): string | undefined {
    return this.#info.description;
  }

  get owner(): string | undefined {
    return this.#info.owner;
  }

  /** Changes the labels that `changes` names. `undefined` clears one. */
  setInfo(changes: ObjectInfo): void {
    for (const property of ['id', 'name', 'description', 'owner'] as const) {
      if (!(property in changes) || changes[property] === this.#info[property]) continue;
      this.#info = { ...this.#info, [property]: changes[property] };
      this.#base.emit('infoChanged', property);
    }
  }

  get frozen(): boolean {
    return this.#freezes > 0;
  }

  /** Holds back change events until as many calls of `thaw`. */
  freeze(): void {
    this.#freezes++;
  }

  /** If anything changed meanwhile, the last `thaw` says so once. */
  thaw(): void {
    if (this.#freezes === 0 || --this.#freezes > 0 || !this.#changedWhileFrozen) return;
    this.#changedWhileFrozen = false;
    this.announceMissedChanges();
  }

  get disposed(): boolean {
    return this.#disposed;
  }

  /** Tells whatever holds this object to let go of it, and drops its listeners. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#base.emit('disposing');
    this.#base.emit('disposed');
    this.removeAllListeners();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** Emits the events of `announceDetail`, then `changed`, unless the object is frozen. */
  protected announceChange(announceDetail?: () => void): void {
    if (this.frozen) {
      this.#changedWhileFrozen = true;
      return;
    }
    announceDetail?.();
    this.#base.emit('changed');
  }

  protected announceMissedChanges(): void {
    this.announceChange();
  }

  get #base(): CoreObject<ObjectEvents> {
    return this;
  }
}
