import { identifyPart, uniqueNameOf } from '../../core/schema/identity.ts';
import type { Plan } from '../../planner/plan.ts';
import type { SavedColumn } from '../../providers/undo-storage.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import { Filter } from '../../core/schema/filter.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { indexBy } from '../../support/collections.ts';
import { RefusalError } from '../../support/errors.ts';
import { listed } from '../../support/words.ts';
import type { Scope } from '../fingerprint.ts';
import type { PlanGoal } from '../recovery/reverse-renames.ts';
import { changesRows, tablesWithChangedRows } from '../recovery/row-steps.ts';
import type { ValueSet } from './folder.ts';
import type { SavedValues } from './values.ts';

export interface Losses {
  readonly valueSets: readonly ValueSet[];
  readonly sequences: readonly QualifiedName[];
}

type Fate = 'dropped' | 'overwritten' | 'filled';

const without = 'Or back the table up yourself, and apply without --undo-dir.';

/** What the plan would destroy. It refuses if any of that could not be put back. */
export async function findLosses(
  values: SavedValues,
  before: Catalog,
  goal: PlanGoal,
  plan: Plan,
  scope: Scope,
): Promise<Losses> {
  const filter = new Filter(scope, before.defaultSchema);
  const wanted = indexBy(goal.resolved.tables, nameKey);
  const touched = new Set(plan.changes.map(({ identity }) => nameKey(identity)));
  const changedParts = plan.changes.flatMap(({ parts }) => parts);
  const retyped = new Set(
    changedParts.flatMap(({ identity, attributes }) =>
      attributes.some((one) => one.name === 'type' || one.name === 'collation') ? uniqueNameOf(identity) : [],
    ),
  );
  const replaced = new Set(
    changedParts.flatMap(({ action, identity }) => (action === 'replace' ? uniqueNameOf(identity) : [])),
  );
  const renamed = (old: QualifiedName): QualifiedName => ({ schema: old.schema, name: goal.renames.newName(old) });
  refuseWhatCannotBeSaved(plan);

  const valueSets: ValueSet[] = [];
  for (const table of before.schema.tables.filter((one) => filter.accepts('table', one))) {
    const spec = wanted.get(nameKey(renamed(table)));
    const name = { schema: table.schema, name: table.name };
    if (!spec) {
      valueSets.push({
        kind: 'table',
        table: name,
        key: [],
        columns: (await values.storageOf(name)).columns,
        overwritten: [],
      });
    } else if (touched.has(nameKey(spec))) {
      const keyOfColumn = (old: Column): string =>
        uniqueNameOf(identifyPart('column', spec, goal.renames.newPartName('column', spec, old.name)));
      const fateOf = (old: Column): Fate | undefined => {
        const newName = goal.renames.newPartName('column', spec, old.name);
        const column = spec.columns.find((one) => one.name === newName);
        if (!column) return filter.acceptsPart('column', table, old.name) ? 'dropped' : undefined;
        if (column.generated || (column.using !== undefined && retyped.has(keyOfColumn(old)))) return 'overwritten';
        return column.backfill !== undefined && column.notNull && !old.notNull ? 'filled' : undefined;
      };
      const isGoing = (old: Column): boolean => fateOf(old) === 'dropped' || replaced.has(keyOfColumn(old));
      if (table.columns.some(isGoing)) await refuseLostFields(values, name);
      const fates = table.columns.flatMap((old) => {
        const fate = old.generated ? undefined : fateOf(old);
        return fate ? [[old.name, fate] as const] : [];
      });
      if (fates.length > 0) valueSets.push(...(await columnValueSets(values, table, new Map(fates))));
    }
  }
  const dropped = new Set(
    plan.hazards.filter(({ kind }) => kind === 'data-loss').map(({ identity }) => nameKey(identity)),
  );
  const staying = new Set(goal.resolved.sequences.map(nameKey));
  const sequences = before.schema.sequences.filter(
    (sequence) =>
      !staying.has(nameKey(renamed(sequence))) &&
      (filter.accepts('sequence', sequence) || dropped.has(nameKey(sequence))),
  );
  return { valueSets, sequences };
}

/** A column that comes back is its table's last, so a row that was saved as one value would no longer fit. */
async function refuseLostFields(values: SavedValues, table: QualifiedName): Promise<void> {
  const holders = await values.rowHolders(table);
  if (holders.length === 0) return;
  const message = `An undo could not bring back the dropped fields of the rows of ${nameLabel(table)} that are stored in ${listed(holders)}.`;
  throw new RefusalError('cannot-undo', message, {
    hint: `First convert those values to another type, such as jsonb. ${without}`,
  });
}

async function columnValueSets(
  values: SavedValues,
  table: Table,
  fates: ReadonlyMap<string, Fate>,
): Promise<ValueSet[]> {
  const name = { schema: table.schema, name: table.name };
  const { columns: stored, hasHeirs } = await values.storageOf(name);
  const having = (...some: Fate[]): SavedColumn[] =>
    stored.filter((column) => !column.inherited && some.some((fate) => fates.get(column.name) === fate));
  const lost = having('dropped', 'overwritten');
  const all = [...lost, ...having('filled')];
  if (all.length === 0) return [];
  const key = hasHeirs
    ? undefined
    : keyOf(
        table,
        stored.filter((column) => !fates.has(column.name)),
      );
  if (!key) {
    if (!(await values.hasRows(name))) return [];
    const what = listed(all.map((column) => `${nameLabel(name)}.${column.name}`));
    const why = hasHeirs
      ? 'other tables inherit from it, so no key tells its rows apart'
      : 'the table has no key that the plan leaves alone';
    throw new RefusalError(
      'cannot-undo',
      `The values of ${what} could not be put back in their rows, because ${why}.`,
      {
        hint: `First give it a primary key, or a unique key of NOT NULL columns. ${without}`,
      },
    );
  }
  const overwritten = having('overwritten').map((column) => column.name);
  return [
    ...(lost.length > 0 ? [{ kind: 'columns', table: name, key, columns: lost, overwritten } as const] : []),
    ...having('filled').map((column): ValueSet => ({
      kind: 'nulls',
      table: name,
      key,
      columns: [column],
      overwritten: [column.name],
    })),
  ];
}

/** The first key that has only `usable` columns, and no NULL in them. */
function keyOf(
  { primaryKey, uniques, indexes, columns }: Table,
  usable: readonly SavedColumn[],
): SavedColumn[] | undefined {
  const required = new Set(columns.filter(({ notNull }) => notNull).map(({ name }) => name));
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

/** A sentence for each lesser thing that an undo will not take back. */
export function gapsIn(plan: Plan): string[] {
  return [
    ...tablesWithChangedRows(plan).map(
      (name) => `An undo will leave the listed rows of ${name} as this apply writes them.`,
    ),
    ...(plan.lostUnmanaged ?? []).map(
      ({ kind, label }) => `An undo will not bring back the ${kind} ${label}, which trueup does not manage.`,
    ),
  ];
}

function refuseWhatCannotBeSaved({ changes }: Plan): void {
  const reasons = changes.flatMap((change) => {
    const { action, name, identity, hazards } = change;
    if (identity.kind === 'virtualTable' && action !== 'rename' && action !== 'alter')
      return `the contents of the virtual table ${name}`;
    const deletes = changesRows(change) && hazards.some(({ kind }) => kind === 'data-loss');
    return deletes ? `the rows of ${name} that the spec does not list` : [];
  });
  if (reasons.length === 0) return;
  throw new RefusalError('cannot-undo', `An undo could not bring back ${listed(reasons)}.`, {
    hint: `Make that change in an apply of its own. ${without}`,
  });
}
