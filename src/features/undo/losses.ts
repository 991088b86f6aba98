import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { Filter } from '../../core/schema/filter.ts';
import { identifyPart, uniqueNameOf } from '../../core/schema/identity.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { convertedColumns, type Plan, type PlannedChange } from '../../planner/plan.ts';
import type { RoundTrip, SavedColumn } from '../../providers/undo-storage.ts';
import { indexBy } from '../../support/collections.ts';
import type { Scope } from '../fingerprint.ts';
import type { PlanGoal } from '../recovery/reverse-renames.ts';
import { DestroyedValues } from './destroyed-values.ts';
import { namesOf, type ValueSet } from './manifest.ts';
import { refuseLostFields, refuseLostHistory } from './refusals.ts';
import type { SavedValues } from './values.ts';

export interface Losses {
  readonly valueSets: ValueSet[];
  readonly sequences: readonly QualifiedName[];
  /** Columns that stay, and lose their counters. */
  readonly counted: { readonly table: QualifiedName; readonly column: string }[];
}

/** What a plan does to the values of one column. */
interface Fate {
  /**
   * `computed` is by `using`, and `overwritten` is by a generation expression or by both a conversion and a backfill.
   * `kept` may still be converted.
   */
  readonly values: 'kept' | 'dropped' | 'computed' | 'overwritten' | 'filled';
  readonly roundTrip: RoundTrip;
}

/** What the plan would destroy. It refuses if any of that could not be put back. */
export async function findLosses(
  values: SavedValues,
  before: Catalog,
  goal: PlanGoal,
  plan: Plan,
  scope: Scope,
): Promise<Losses> {
  const filter = new Filter(scope, before.defaultSchema);
  const renamed = (old: QualifiedName): QualifiedName => ({ schema: old.schema, name: goal.renames.newName(old) });
  const dropped = new Set(
    plan.hazards.filter(({ kind }) => kind === 'data-loss').map(({ identity }) => nameKey(identity)),
  );
  const staying = new Set(goal.resolved.sequences.map(nameKey));
  const sequences = before.schema.sequences.filter(
    (sequence) =>
      !staying.has(nameKey(renamed(sequence))) &&
      (filter.accepts('sequence', sequence) || dropped.has(nameKey(sequence))),
  );
  const losses: Losses = { valueSets: [], sequences, counted: [] };

  const wanted = indexBy(goal.resolved.tables, nameKey);
  const touched = new Set(plan.changes.map(({ identity }) => nameKey(identity)));
  const fates = new ColumnFates(values, before, goal, plan, filter);
  for (const table of before.schema.tables.filter((one) => filter.accepts('table', one))) {
    const spec = wanted.get(nameKey(renamed(table)));
    const name = { schema: table.schema, name: table.name };
    if (!spec) {
      await refuseLostHistory(values, name);
      const { columns } = await values.storageOf(name);
      losses.valueSets.push({ kind: 'table', table: name, key: [], columns, overwritten: [], computed: [] });
    } else if (touched.has(nameKey(spec))) {
      if (table.columns.some((old) => fates.isGoing(table, spec, old))) await refuseLostFields(values, name);
      const stored = table.columns.filter(({ generated }) => !generated);
      const byName = new Map(stored.map((old) => [old.name, fates.of(table, spec, old)]));
      losses.valueSets.push(...(await columnValueSets(values, table, byName)));
      const uncounted = stored.filter((old) => old.autoIncrement && fates.losesCounter(spec, old));
      losses.counted.push(...uncounted.map((old) => ({ table: name, column: old.name })));
    }
  }
  return losses;
}

/** Goes by what the plan's changes and steps do, since a hint may stay in a spec long after it has acted. */
class ColumnFates {
  readonly #values: SavedValues;
  readonly #before: Catalog;
  readonly #goal: PlanGoal;
  readonly #filter: Filter;
  readonly #steps: DestroyedValues;
  readonly #changes: ReadonlyMap<string, PlannedChange>;
  readonly #converted: ReadonlySet<string>;

  constructor(values: SavedValues, before: Catalog, goal: PlanGoal, plan: Plan, filter: Filter) {
    [this.#values, this.#before, this.#goal, this.#filter] = [values, before, goal, filter];
    this.#steps = new DestroyedValues(
      plan.steps.flatMap(({ operations }) => operations),
      values,
    );
    this.#changes = indexBy(
      plan.changes.flatMap(({ parts }) => parts),
      ({ identity }) => uniqueNameOf(identity),
    );
    this.#converted = new Set(convertedColumns(plan).map(({ identity }) => uniqueNameOf(identity)));
  }

  /** `table` is from before the plan, and `spec` is what it becomes. */
  of(table: Table, spec: Table, old: Column): Fate {
    const column = this.#successor(spec, old);
    if (!column) return { values: this.#isDropped(table, spec, old) ? 'dropped' : 'kept', roundTrip: 'same' };
    const id = uniqueNameOf(identifyPart('column', spec, column.name));
    const attributes = namesOf(this.#changes.get(id)?.attributes ?? []);
    const retyped =
      attributes.some((name) => name === 'type' || name === 'collation') ||
      this.#steps.has(spec, column.name, 'converted');
    const { storage, database } = this.#values;
    const roundTrip =
      retyped || this.#steps.rebuilds(spec)
        ? storage.roundTrip(
            { column: old, table, schema: this.#before.schema },
            { column, table: spec, schema: this.#goal.resolved },
            database.session,
          )
        : 'same';
    if (column.generated) return { values: 'overwritten', roundTrip };
    if (this.#converted.has(id)) return { values: 'computed', roundTrip };
    const tightened = column.backfill !== undefined && column.notNull && !old.notNull;
    if (!tightened && !this.#steps.has(spec, column.name, 'filled')) return { values: 'kept', roundTrip };
    // The old type may not hold the backfill.
    return { values: retyped || roundTrip !== 'same' ? 'overwritten' : 'filled', roundTrip };
  }

  /** Whether the column is dropped, if only to be added again. */
  isGoing(table: Table, spec: Table, old: Column): boolean {
    const id = uniqueNameOf(identifyPart('column', spec, this.#successor(spec, old)?.name));
    return this.#isDropped(table, spec, old) || this.#changes.get(id)?.action === 'replace';
  }

  losesCounter(spec: Table, old: Column): boolean {
    const column = this.#successor(spec, old);
    return column !== undefined && !column.autoIncrement;
  }

  #isDropped(table: Table, spec: Table, old: Column): boolean {
    return !this.#successor(spec, old) && this.#filter.acceptsPart('column', table, old.name);
  }

  #successor(spec: Table, old: Column): Column | undefined {
    const name = this.#goal.renames.newPartName('column', spec, old.name);
    return spec.columns.find((column) => column.name === name);
  }
}

async function columnValueSets(
  values: SavedValues,
  table: Table,
  fates: ReadonlyMap<string, Fate>,
): Promise<ValueSet[]> {
  const fateOf = ({ name }: SavedColumn): Fate => fates.get(name) ?? { values: 'kept', roundTrip: 'same' };
  const mayBeRespelled = ({ values: fate, roundTrip }: Fate): boolean =>
    fate === 'kept' && typeof roundTrip === 'object';
  if ([...fates.values()].every((fate) => fate.values === 'kept' && !mayBeRespelled(fate))) return [];
  const name = { schema: table.schema, name: table.name };
  const { columns: stored, hasChildTables, keepsHistory } = await values.storageOf(name);
  const own = stored.filter(({ inherited }) => !inherited);
  const having = (...some: Fate['values'][]): SavedColumn[] => own.filter((one) => some.includes(fateOf(one).values));
  const findKey = (usable: (column: SavedColumn) => boolean): SavedColumn[] | undefined =>
    hasChildTables
      ? undefined
      : firstKey(
          table,
          stored.filter((one) => fateOf(one).values === 'kept' && usable(one)),
        );

  // To compare a row with its baseline, its key must read the same before and after.
  const stableKey = findKey((column) => fateOf(column).roundTrip === 'same');
  const respelled = own.filter((column) => mayBeRespelled(fateOf(column)));
  const [saved, unsaved] = stableKey && !keepsHistory ? [respelled, []] : [[], respelled];
  const overwritten = [...having('computed', 'overwritten'), ...saved];
  const lost = own.filter((column) => fateOf(column).values === 'dropped' || overwritten.includes(column));
  const filled = having('filled');
  if (lost.length + filled.length > 0) await refuseLostHistory(values, name);
  const convertedKey = overwritten.length > 0 ? undefined : findKey((one) => !values.storage.savesPositions?.(one));
  const common = { table: name, key: stableKey ?? [], overwritten: [], computed: [] };
  const columns: ValueSet = {
    ...common,
    kind: 'columns',
    key: stableKey ?? convertedKey ?? [],
    columns: lost,
    overwritten: namesOf(overwritten),
    computed: namesOf(having('computed')),
  };
  return [
    ...(lost.length > 0 ? [columns] : []),
    ...filled.map((column): ValueSet => ({ ...common, kind: 'nulls', columns: [column], overwritten: [column.name] })),
    ...unsaved.map((column): ValueSet => {
      const { unless } = fateOf(column).roundTrip as Extract<RoundTrip, object>;
      return { ...common, kind: 'reversible', key: [], columns: [column], unless };
    }),
  ];
}

/** The first key that has only `usable` columns, and no NULL in them. */
function firstKey(
  { primaryKey, uniques, indexes, columns }: Table,
  usable: readonly SavedColumn[],
): SavedColumn[] | undefined {
  const required = new Set(namesOf(columns.filter(({ notNull }) => notNull)));
  const others = [...uniques, ...indexes.filter(({ unique, where }) => unique && where === undefined)];
  const keys = [
    ...(primaryKey ? [primaryKey] : []),
    ...others.filter((key) => key.columns.every(({ name = '' }) => required.has(name))),
  ];
  // A key with a collation of its own may tell apart what the column takes for equal.
  return keys
    .map((key) =>
      key.columns.map((part) => usable.find(({ name }) => name === part.name && part.collation === undefined)),
    )
    .find((key) => key.every((column) => column !== undefined));
}
