import { nameKey, nameLabel, type QualifiedName, type Renamable } from './common.ts';
import type { SubjectOf } from './edit.ts';
import { kindList } from './kinds.ts';
import { objectsOf, type Schema } from './schema.ts';
import { indexBy } from '../../support/collections.ts';
import { TrueupError } from '../../support/errors.ts';

/** The subject is the live object under its old name. A column's or index's `table` already has its new name. */
export interface Rename {
  readonly subject: SubjectOf<'table' | 'view' | 'sequence' | 'column' | 'index'>;
  readonly newName: string;
}

/** The renames that act, in an order in which each new name is free. */
export class Renames {
  readonly list: readonly Rename[];
  readonly #forward = new Map<string, string>();
  readonly #backward = new Map<string, string>();

  constructor(list: readonly Rename[] = []) {
    this.list = list;
    for (const { subject, newName } of list) {
      const scope = 'table' in subject ? `${subject.kind}\0${nameKey(subject.table)}` : relationScope(subject.object);
      this.#forward.set(`${scope}\0${subject.object.name}`, newName);
      this.#backward.set(`${scope}\0${newName}`, subject.object.name);
    }
  }

  /** What a table, view or sequence will be called. */
  newName(old: QualifiedName): string {
    return this.#forward.get(`${relationScope(old)}\0${old.name}`) ?? old.name;
  }

  /** What a table, view or sequence is called before the plan runs. */
  oldName(renamed: QualifiedName): string {
    return this.#backward.get(`${relationScope(renamed)}\0${renamed.name}`) ?? renamed.name;
  }

  /** `table` has its new name. */
  newPartName(kind: 'column' | 'index', table: QualifiedName, old: string): string {
    return this.#forward.get(`${kind}\0${nameKey(table)}\0${old}`) ?? old;
  }

  /** `table` has its new name. */
  oldPartName(kind: 'column' | 'index', table: QualifiedName, renamed: string): string {
    return this.#backward.get(`${kind}\0${nameKey(table)}\0${renamed}`) ?? renamed;
  }
}

function relationScope({ schema }: QualifiedName): string {
  return `relation\0${schema ?? ''}`;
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
    return [
      ...acting(wanted.columns, found.columns).map(([object, newName]): Rename => ({
        subject: { kind: 'column', table, object },
        newName,
      })),
      ...acting(wanted.indexes, found.indexes).map(([object, newName]): Rename => ({
        subject: { kind: 'index', table, object },
        newName,
      })),
    ];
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
