import { nameKey, nameLabel, type QualifiedName, type Renamable } from './common.ts';
import type { SubjectOf } from './edit.ts';
import { kindList } from './kinds.ts';
import { objectsOf, type Schema } from './schema.ts';
import { groupBy, indexBy } from '../../support/collections.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Column, Index } from './table.ts';

/** The subject is the live object under its old name. A column's or index's `table` already has its new name. */
export interface Rename {
  readonly subject: SubjectOf<'table' | 'view' | 'sequence' | 'column' | 'index'>;
  readonly newName: string;
}

/** The renames that act, in an order in which each new name is free. */
export class Renames {
  readonly list: readonly Rename[];
  /** New names by old ones, and the reverse, for each scope in which names are unique. */
  readonly #forward = new Map<string, Map<string, string>>();
  readonly #backward = new Map<string, Map<string, string>>();

  constructor(list: readonly Rename[] = []) {
    this.list = list;
    const scopeOf = ({ subject }: Rename): string =>
      'table' in subject ? partScope(subject.kind, subject.table) : relationScope(subject.object);
    for (const [scope, own] of groupBy(list, scopeOf)) {
      this.#forward.set(scope, new Map(own.map(({ subject, newName }) => [subject.object.name, newName])));
      this.#backward.set(scope, new Map(own.map(({ subject, newName }) => [newName, subject.object.name])));
    }
  }

  /** What a table, view or sequence will be called. */
  newName(old: QualifiedName): string {
    return this.#forward.get(relationScope(old))?.get(old.name) ?? old.name;
  }

  /** What a table, view or sequence is called before the plan runs. */
  oldName(renamed: QualifiedName): string {
    return this.#backward.get(relationScope(renamed))?.get(renamed.name) ?? renamed.name;
  }

  /** The new names of the table's renamed columns, by their old ones. `table` has its new name. */
  columnsOf(table: QualifiedName): ReadonlyMap<string, string> {
    return this.#forward.get(partScope('column', table)) ?? new Map();
  }

  /** `table` has its new name. */
  newPartName(kind: 'column' | 'index', table: QualifiedName, old: string): string {
    return this.#forward.get(partScope(kind, table))?.get(old) ?? old;
  }

  /** `table` has its new name. */
  oldPartName(kind: 'column' | 'index', table: QualifiedName, renamed: string): string {
    return this.#backward.get(partScope(kind, table))?.get(renamed) ?? renamed;
  }
}

function relationScope({ schema }: QualifiedName): string {
  return `relation\0${schema ?? ''}`;
}

function partScope(kind: string, table: QualifiedName): string {
  return `${kind}\0${nameKey(table)}`;
}

type Relations = readonly (QualifiedName & Renamable)[];

export function findRenames(desired: Schema, live: Schema): Renames {
  const relations = kindList
    .filter(({ namespace }) => namespace === 'relation')
    .flatMap((entry) =>
      acting(objectsOf(desired, entry) as Relations, objectsOf(live, entry) as Relations).map(
        ([object, newName]) => ({ subject: { kind: entry.kind, object }, newName }) as Rename,
      ),
    );
  const renamed = new Renames(relations);
  const liveTables = indexBy(live.tables, (table) => nameKey({ schema: table.schema, name: renamed.newName(table) }));
  const parts = desired.tables.flatMap((wanted): Rename[] => {
    const found = liveTables.get(nameKey(wanted));
    if (!found) return [];
    const table = { schema: wanted.schema, name: wanted.name };
    const renames = <T extends Column | Index>(kind: string, own: readonly T[], old: readonly T[]): Rename[] =>
      acting(own, old).map(([object, newName]) => ({ subject: { kind, table, object }, newName }) as Rename);
    return [...renames('column', wanted.columns, found.columns), ...renames('index', wanted.indexes, found.indexes)];
  });
  return new Renames([...relations, ...parts]);
}

/** A hint acts when the old name exists and the new one is free, or is freed by another hint that acts. */
function acting<T extends QualifiedName & Renamable>(desired: readonly T[], live: readonly T[]): [T, string][] {
  const hinted = desired.filter((object) => object.renamedFrom !== undefined && object.renamedFrom !== object.name);
  if (hinted.length === 0) return [];
  const oldKey = (object: T): string => nameKey({ schema: object.schema, name: object.renamedFrom ?? '' });
  const byOldName = indexBy(hinted, oldKey);
  const byNewName = indexBy(hinted, nameKey);
  const existing = indexBy(live, nameKey);
  for (const start of hinted) refuseCycle(start, (object) => byOldName.get(nameKey(object)), hinted.length);

  const result: [T, string][] = [];
  for (const head of hinted.filter((object) => !existing.has(nameKey(object)))) {
    for (let next: T | undefined = head; next; next = byNewName.get(oldKey(next))) {
      const old = existing.get(oldKey(next));
      if (!old || byOldName.get(oldKey(next)) !== next) break;
      result.push([old, next.name]);
    }
  }
  return result;
}

function refuseCycle<T extends QualifiedName>(start: T, follow: (object: T) => T | undefined, limit: number): void {
  const chain = [start];
  for (let next = follow(start); next && chain.length <= limit; next = follow(next)) {
    if (next === start) {
      throw new TrueupError('rename-cycle', `The renames of ${chain.map(nameLabel).join(', ')} form a cycle.`, {
        hint: 'Nothing could tell whether they were already applied. Swap names in two applies, through a third name.',
      });
    }
    chain.push(next);
  }
}
