import { append } from '../../../support/collections.ts';
import type { Kind, SectionOf } from '../kinds.ts';
import type { ObjectOf } from '../objects.ts';
import { type EditOptions, sameName } from './lookup.ts';

interface Named {
  readonly schema?: string;
  readonly name?: string;
}

/** A place in a section, which keeps its order while its object is altered or renamed. */
export interface Slot<T> {
  object: T;
  /** What made it, if it was not there from the start. */
  readonly origin?: unknown;
}

/** One list of a schema that is being edited. */
export class Section<T extends Named> {
  readonly slots = new Set<Slot<T>>();
  /** By name in lower case, as some engines ignore case. */
  readonly #byName = new Map<string, Slot<T>[]>();

  constructor(objects: readonly T[]) {
    for (const object of objects) this.add({ object });
  }

  get objects(): T[] {
    return Array.from(this.slots, ({ object }) => object);
  }

  /** Those of exactly this name or, failing that and unless `exactly`, those that the engine takes for it. */
  named({ schema, name }: Named, options: EditOptions, exactly = false): Slot<T>[] {
    const alike = (this.#byName.get(keyOf({ name })) ?? []).filter(({ object }) => object.schema === schema);
    const exact = alike.filter(({ object }) => object.name === name);
    return exactly || exact.length > 0 ? exact : alike.filter(({ object }) => sameName(object.name, name, options));
  }

  add(slot: Slot<T>): void {
    this.slots.add(slot);
    append(this.#byName, keyOf(slot.object), slot);
  }

  replace(slot: Slot<T>, object: T): void {
    if (object.name !== slot.object.name) {
      this.#unlist(slot);
      append(this.#byName, keyOf(object), slot);
    }
    slot.object = object;
  }

  remove(slot: Slot<T>): void {
    this.slots.delete(slot);
    this.#unlist(slot);
  }

  removeWhere(doomed: (object: T) => boolean): void {
    for (const slot of this.slots) if (doomed(slot.object)) this.remove(slot);
  }

  #unlist(slot: Slot<T>): void {
    const alike = this.#byName.get(keyOf(slot.object)) ?? [];
    alike.splice(alike.indexOf(slot), 1);
  }
}

function keyOf({ name = '' }: Named): string {
  return name.toLowerCase();
}

export type Sections = { readonly [K in Kind as SectionOf<K>]: Section<ObjectOf<K>> };
