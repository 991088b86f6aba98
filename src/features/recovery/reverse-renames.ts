import { readSteps } from '../../executor/read-steps.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { applyRenames } from '../../core/schema/apply-renames.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { Filter, type FilterOptions } from '../../core/schema/filter.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { findRenames, Renames, type Rename } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { select } from '../../core/schema/selection.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import type { Database } from '../../providers/database.ts';

/** What a plan made from `catalog` aims at, in the catalog's terms. */
export interface PlanGoal {
  readonly resolved: Schema;
  readonly renames: Renames;
}

export const asidePrefix = 'trueup_aside_';

export function asideName(name: string): string {
  return `${asidePrefix}${name}`.slice(0, 60);
}

export function planGoalOf(
  { provider }: Database,
  desired: Schema,
  catalog: Catalog,
  options: FilterOptions,
): PlanGoal {
  const filter = new Filter(options, catalog.defaultSchema);
  const resolved = select(provider.planning.resolve(desired, catalog), filter);
  return { resolved, renames: findRenames(resolved, select(catalog.schema, filter)) };
}

/** A schema in the terms of the catalog `before`, as a spec to go back to. */
export function formerSpec({ provider }: Database, before: Catalog, schema: Schema): Schema {
  return provider.restate?.({ ...before, schema }) ?? provider.simplify({ ...before, schema });
}

/** An index whose old name another has taken, perhaps on another table, is rebuilt on the way back, not renamed. */
export function reversibleRenames({ resolved, renames }: PlanGoal): Rename[] {
  const taken = new Set(resolved.tables.flatMap(({ indexes }) => indexes.map(({ name }) => name)));
  return renames.list.filter(({ subject }) => subject.kind !== 'index' || !taken.has(subject.object.name));
}

/** Every object that can be renamed, by a key that `keyOf` gives too. */
function renamables({ tables, views, sequences }: Schema): Map<string, Rename['subject']> {
  const subjects: Rename['subject'][] = [
    ...views.map((object) => ({ kind: 'view', object }) as const),
    ...sequences.map((object) => ({ kind: 'sequence', object }) as const),
    ...tables.flatMap((object): Rename['subject'][] => {
      const table = { schema: object.schema, name: object.name };
      return [
        { kind: 'table', object },
        ...object.columns.map((column) => ({ kind: 'column', table, object: column }) as const),
        ...object.indexes.map((index) => ({ kind: 'index', table, object: index }) as const),
      ];
    }),
  ];
  return new Map(subjects.map((subject) => [keyOf(subject), subject]));
}

/** Tables, views and sequences share their names. */
function keyOf(subject: Rename['subject'], name = subject.object.name): string {
  return 'table' in subject ? `${subject.kind}\0${nameKey(subject.table)}\0${name}` : relationKey(subject.object, name);
}

function relationKey({ schema, name: own }: QualifiedName, name = own): string {
  return `relation\0${nameKey({ schema, name })}`;
}

/**
 * Those of a plan's renames that took effect. They precede all its other steps, and each waits for the one that frees
 * its name, so one has happened if that has, and the new name is there.
 */
export function renamesDone({ list }: Renames, now: Schema): Renames {
  if (list.length === 0) return new Renames();
  const present = renamables(now);
  const stillHeld = new Set<string>();
  const notYet = new Set<string>();
  return new Renames(
    list.filter(({ subject, newName }) => {
      const key = keyOf(subject, newName);
      const waits = stillHeld.has(key) || ('table' in subject && notYet.has(relationKey(subject.table)));
      if (present.has(key) && !waits) return true;
      stillHeld.add(keyOf(subject));
      notYet.add(key);
      return false;
    }),
  );
}

/**
 * A rename cannot be taken back while a new object has the old name. These steps move each such object aside, for the
 * plan that follows to drop, and `schema` is what they leave.
 */
export function clearOldNames(
  database: Database,
  { list }: Renames,
  now: Schema,
): { steps: PlanStep[]; moves: Rename[]; schema: Schema } {
  if (list.length === 0) return { steps: [], moves: [], schema: now };
  const present = renamables(now);
  const renamed = new Set(list.map(({ subject, newName }) => keyOf(subject, newName)));
  const usurpers = list.flatMap(({ subject }) =>
    subject.kind === 'index' || renamed.has(keyOf(subject)) ? [] : (present.get(keyOf(subject)) ?? []),
  );
  const moves = usurpers
    .filter(({ kind }) => kind !== 'view')
    .map((subject): Rename => ({ subject, newName: asideName(subject.object.name) }));
  // A view holds nothing, and not every engine can rename one.
  const views = usurpers.filter(({ kind }) => kind === 'view');
  const edits = [
    ...views.map((subject): Edit => ({ action: 'drop', subject })),
    ...moves.map((move): Edit => ({ action: 'rename', ...move })),
  ];
  const operations = edits.map((edit) => toOperation(edit, database.target));
  const kept = { ...now, views: now.views.filter((view) => !views.some(({ object }) => object === view)) };
  return {
    steps: readSteps(operations, database),
    moves,
    schema: applyRenames(kept, new Renames(moves), dialectOf(database.target.server.provider)),
  };
}
