import type { Filter } from '../../../core/schema/filter.ts';
import type { Sides } from '../../../planner/rule.ts';
import { nameKey, nameLabel } from '../../../core/schema/common.ts';
import type { Index, Table } from '../../../core/schema/table.ts';
import { defaultPartName } from '../model/default-names.ts';
import type { Relabelled } from '../nodes.ts';
import {
  amended,
  Families,
  indexedParts,
  indexOptions,
  isPartition,
  mapParentsFirst,
  nameOf,
  withIndexedParts,
  type Indexed,
} from '../model/parts.ts';
import { invalid } from '../resolve/tables.ts';
import { qualified, readName } from '../syntax.ts';
import { TakenNames } from './naming.ts';
import { sameShape, withRenamedConstraints } from './relabelling.ts';

/**
 * Gives each partition of the spec a part for each index and key of its parent. Also notices a partition's index that
 * differs from a live one only in its name, since an attached one cannot be dropped.
 */
export function withPartitionIndexes(sides: Sides, filter: Filter): Sides {
  const { live, desired } = sides;
  const [found, families] = [Families.of(live), Families.of(desired)];
  let taken: TakenNames | undefined;
  const adjusted = new Map<string, Table>();
  const tables = mapParentsFirst(desired.tables, (table, [parent]) => {
    const present = found.get(table);
    if (!parent || !isPartition(table))
      return present ? withRenamedConstraints(table, present, families.isAlone(table) && found.isAlone(table)) : table;
    taken ??= new TakenNames(sides);
    const stated = filter.accepts('table', table) ? table : withoutOrphans(table, parent);
    const partition = new Partition(stated, present, adjusted.get(nameKey(parent)) ?? found.get(parent), taken);
    // Those that it has already come first, so that a new one does not take their names.
    const above = indexedParts(parent).toSorted(
      (a, b) => Number(!partition.keepsName(a)) - Number(!partition.keepsName(b)),
    );
    for (const part of above) partition.join(part);
    const stray = partition.wanted.find(
      (part) => indexOptions(part).attachedTo !== undefined && !partition.joined.has(part),
    );
    if (stray) {
      throw invalid(
        `${stray.object.name} of ${nameLabel(table)} is attached to ${indexOptions(stray).attachedTo}, which its parent does not have.`,
        'Remove it, or name an index or a key of the parent.',
      );
    }
    if (present) adjusted.set(nameKey(table), withIndexedParts(present, partition.found));
    return withIndexedParts(table, partition.wanted);
  });
  return {
    desired: { ...desired, tables },
    live: { ...live, tables: live.tables.map((table) => adjusted.get(nameKey(table)) ?? table) },
  };
}

/** A partition that a filter leaves alone still loses its part of an index that the parent loses. */
function withoutOrphans(partition: Table, parent: Table): Table {
  const above = new Set(indexedParts(parent).map(({ object }) => object.name));
  const stays = (part: Indexed): boolean => {
    const { attachedTo } = indexOptions(part);
    return attachedTo === undefined || above.has(readName(attachedTo).name);
  };
  return withIndexedParts(partition, indexedParts(partition).filter(stays));
}

/** What makes a part what it is, as against what it is called and how it is stored. */
function shapeOf({ object }: Indexed): object {
  const { name, comment, postgres, renamedFrom, liveName, ...shape } = object as Index & Relabelled;
  return { include: undefined, where: undefined, ...shape };
}

class Partition {
  readonly wanted: Indexed[];
  readonly found: Indexed[];
  readonly joined = new Set<Indexed>();
  readonly #foundAbove: readonly Indexed[];
  readonly #table: Table;
  readonly #taken: TakenNames;

  constructor(table: Table, live: Table | undefined, liveParent: Table | undefined, taken: TakenNames) {
    this.#foundAbove = liveParent ? indexedParts(liveParent) : [];
    this.wanted = indexedParts(table);
    this.found = live ? indexedParts(live) : [];
    this.#table = table;
    this.#taken = taken;
  }

  /** The live part that belongs to the parent's index, unless that is to be defined anew. */
  attachedTo(above: Indexed): Indexed | undefined {
    const { kind, table, object } = above;
    const liveName = (object as Relabelled).liveName ?? object.name ?? '';
    if (!this.#foundAbove.some((part) => part.object.name === liveName && sameShape(part, above))) return undefined;
    const name = qualified({ schema: table.schema, name: liveName });
    return this.found.find((part) => part.kind === kind && indexOptions(part).attachedTo === name);
  }

  /** Whether a live part belongs to the parent's index, under a name that will do. */
  keepsName(above: Indexed): boolean {
    const attached = this.attachedTo(above);
    return attached !== undefined && this.#isWellNamed(attached, above);
  }

  #isWellNamed({ object }: Indexed, above: Indexed): boolean {
    return !this.#table.postgres?.exact || object.name === defaultPartName(above, this.#table);
  }

  /** Finds or makes this partition's part of the parent's index. */
  join(above: Indexed): void {
    const attachedTo = qualified({ schema: above.table.schema, name: above.object.name ?? '' });
    const attached = this.attachedTo(above);
    const free = this.wanted.filter((part) => indexOptions(part).attachedTo === undefined && part.kind === above.kind);
    const isOptional = indexOptions(above).only;
    const listed =
      this.wanted.find((part) => indexOptions(part).attachedTo === attachedTo) ??
      free.find((part) => part.object.name === attached?.object.name) ??
      (isOptional || attached ? undefined : free.find((part) => sameShape(part, above) || part.kind === 'primaryKey'));
    if (!listed && !attached && isOptional) return;

    let part = amended(listed ?? this.#implied(above, attached), shapeOf(above), { attachedTo });
    if (attached) {
      this.found[this.found.indexOf(attached)] = amended(attached, shapeOf(above));
      const liveName = attached.object.name;
      if (part.object.name !== liveName && !this.wanted.some(({ object }) => object.name === liveName))
        part = amended(part, { liveName });
    }
    this.wanted.splice(listed ? this.wanted.indexOf(listed) : this.wanted.length, 1, part);
    this.joined.add(part);
  }

  /** It keeps the name of a live one that will do, and its tablespace unless the table is exact. */
  #implied(above: Indexed, attached: Indexed | undefined): Indexed {
    const isListed = (name: string | undefined): boolean => this.wanted.some(({ object }) => object.name === name);
    const live = [
      attached,
      ...this.found.filter((part) => !indexOptions(part).attachedTo && sameShape(part, above)),
    ].find((part) => part && !isListed(part.object.name) && this.#isWellNamed(part, above));
    const part = { kind: above.kind, table: nameOf(this.#table), object: shapeOf(above) } as Indexed;
    const name =
      live?.object.name ??
      defaultPartName(part, this.#table, (one) => isListed(one) || this.#taken.has(this.#table, one));
    this.#taken.add(this.#table, name);
    const { tablespace } = indexOptions(this.#table.postgres?.exact ? above : (live ?? above));
    const { with: settings, nullsNotDistinct, withoutOverlaps } = indexOptions(above);
    return amended(part, { name }, { withoutOverlaps, nullsNotDistinct, tablespace, with: settings });
  }
}
