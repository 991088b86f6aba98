import type { PlanRequest } from '../../planner/comparison.ts';
import type { Plan } from '../../planner/plan.ts';
import type { UndoStorage } from '../../providers/undo-storage.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type KeyPart, type Table } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { groupBy, indexBy } from '../../support/collections.ts';
import type { Database } from '../../providers/database.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { clearOldNames, formerSpec } from '../recovery/reverse-renames.ts';
import { planWithRows } from '../../planner/reference-data/plan-rows.ts';
import { findTable } from '../../planner/future-rows.ts';
import type { Manifest, ValueSet } from './manifest.ts';
import { isCarried, type ReviewedSet } from './review.ts';
import type { SavedValues } from './values.ts';

/** The hints that the columns of a table get, by the key of the table and then by name. */
type Hints = ReadonlyMap<string, ReadonlyMap<string, Pick<Column, 'usingFrom' | 'backfill'>>>;

/** The saved values replace the new ones, which may have no way back to the old type. */
const emptying = { usingFrom: [{ sql: 'NULL' }] };

/** `schema`, in the catalog's terms, as a spec that takes the renames back. */
function specFor(database: Database, { before, renames }: Manifest, schema: Schema, hints?: Hints): Schema {
  const simple = formerSpec(database, before, schema);
  const tables = simple.tables.map((table) => {
    const own = hints?.get(nameKey(table));
    return own ? { ...table, columns: table.columns.map((column) => ({ ...column, ...own.get(column.name) })) } : table;
  });
  return withRenamesUndone({ ...simple, tables }, new Renames(renames));
}

/** Empties the converted columns, unless they have values to keep. Where the engine has helper columns, it asks for them. */
function hintsFor({ storage, database }: SavedValues, { before }: Manifest, sets: readonly ReviewedSet[]): Hints {
  const { helpers } = storage;
  return byTable(sets, (set) => {
    const table = findTable(before.schema, set.saved.table);
    if (!table || set.saved.kind !== 'columns') return [];
    return set.columns.map((column) => {
      const { old, live, place } = column;
      if (!live || place < 0) return [old.name, { backfill: helpers?.backfill(old, table) }];
      if (!isCarried(set, column)) return [old.name, emptying];
      const sql = helpers?.conversion({ ...live, name: old.name }, old, database.session).using;
      return [old.name, sql === undefined ? {} : { usingFrom: [{ sql }] }];
    });
  });
}

function byTable<T extends { readonly saved: ValueSet }>(
  sets: readonly T[],
  hintsOf: (set: T) => [string, Pick<Column, 'usingFrom' | 'backfill'>][],
): Hints {
  const groups = [...groupBy(sets, ({ saved }) => nameKey(saved.table))];
  return new Map(groups.map(([key, own]) => [key, new Map(own.flatMap(hintsOf))]));
}

/** The whole way back in one plan, to be shown and gated. It is performed in stages. */
export async function previewUndo(
  database: Database,
  manifest: Manifest,
  now: Catalog,
  clearsNames = true,
): Promise<Plan> {
  const aside = clearOldNames(database, new Renames(clearsNames ? manifest.renames : []), now.schema);
  const hints = byTable(
    manifest.valueSets.map((saved) => ({ saved })),
    ({ saved }) => (saved.kind === 'columns' ? saved.overwritten.map((name) => [name, emptying]) : []),
  );
  const plan = await planBack(database, manifest, specFor(database, manifest, manifest.before.schema, hints), {
    catalog: { ...now, schema: aside.schema },
    session: aside.steps.length > 0 ? undefined : database.session,
  });
  return { ...plan, steps: [...aside.steps, ...plan.steps], obstacles: [], hints: [] };
}

/** The plan after which the tables are ready for their saved values. */
export async function planLoosened(
  values: SavedValues,
  manifest: Manifest,
  sets: readonly ReviewedSet[],
): Promise<Plan> {
  const { database, storage } = values;
  const valueSets = sets.map(({ saved }) => saved);
  // A backfill may have used a label that the apply added, which can go only once the NULLs are back.
  const live = indexBy(database.metaStore.catalog.schema.enums, nameKey);
  const enums = manifest.before.schema.enums.map((old) => {
    const { values: labels = [] } = live.get(nameKey(old)) ?? {};
    return old.values.every((label) => labels.includes(label)) ? { ...old, values: labels } : old;
  });
  const spec = specFor(
    database,
    manifest,
    { ...loosened(manifest, valueSets, storage), enums },
    hintsFor(values, manifest, sets),
  );
  return planBack(database, manifest, spec, { filled: valueSets.map(({ table }) => table) });
}

/** The plan that ends in the old schema. */
export function planRest(database: Database, manifest: Manifest): Promise<Plan> {
  return planBack(database, manifest, specFor(database, manifest, manifest.before.schema));
}

async function planBack(
  { provider, target, session, metaStore }: Database,
  { scope }: Manifest,
  desired: Schema,
  request: Partial<PlanRequest> = {},
): Promise<Plan> {
  const catalog = request.catalog ?? (await metaStore.update());
  return planWithRows(provider, {
    desired,
    catalog,
    target,
    session,
    filter: scope,
    keepsPartitionRows: true,
    ...request,
  });
}

/** The old schema, less all that would refuse the saved values while only some are back, or be set off by them. */
function loosened({ before }: Manifest, valueSets: readonly ValueSet[], undoStorage: UndoStorage): Schema {
  const dialect = dialectOf(before.server.provider);
  const grouped = groupBy(valueSets, ({ table }) => nameKey(table));
  const tablesByKey = indexBy(before.schema.tables, nameKey);
  // A partition holds the values of its parents' columns.
  const on = (name: QualifiedName): readonly ValueSet[] => {
    const table = tablesByKey.get(nameKey(name));
    const parents = (table && undoStorage.parentsOf?.(table)) ?? [];
    const inherited = parents.flatMap(on).filter(({ kind }) => kind !== 'table');
    return [...(grouped.get(nameKey(name)) ?? []), ...inherited];
  };
  const isWhole = (table: QualifiedName): boolean => on(table).some(({ kind }) => kind === 'table');
  const emptied = (table: QualifiedName): Set<string> =>
    new Set(on(table).flatMap(({ kind, columns }) => (kind === 'table' ? [] : columns.map(({ name }) => name))));
  const written = (table: QualifiedName): string[] =>
    on(table).flatMap(({ columns }) => columns.map(({ name }) => name));

  const loosen = (table: Table): Table => {
    const foreignKeys = table.foreignKeys.filter((key) => {
      const parent = referencedTable(key);
      const [own, parents] = [emptied(table), written(parent)];
      const concerned =
        key.columns.some((name) => own.has(name)) || key.references.columns?.some((name) => parents.includes(name));
      return !isWhole(table) && !isWhole(parent) && !concerned;
    });
    if (on(table).length === 0) return { ...table, foreignKeys };
    const open = emptied(table);
    const lower = new Set([...open].map((name) => name.toLowerCase()));
    const mentions = (sql: string | undefined): boolean =>
      sql !== undefined &&
      mentionedNames(sql, dialect).some(({ parts }) => lower.has(parts.at(-1)?.toLowerCase() ?? ''));
    const derived = new Set(table.columns.filter(({ generated }) => mentions(generated?.sql)).map(({ name }) => name));
    const isClear = ({ columns }: { readonly columns: readonly KeyPart[] }): boolean =>
      !columns.some(({ name = '', sql }) => open.has(name) || derived.has(name) || mentions(sql));
    const relax = (column: Column): Column => {
      if (open.has(column.name)) return { ...column, notNull: undefined, autoIncrement: undefined, check: undefined };
      return derived.has(column.name) ? { ...column, notNull: undefined } : column;
    };
    const loose = {
      ...table,
      columns: table.columns.map(relax),
      primaryKey: table.primaryKey && isClear(table.primaryKey) ? table.primaryKey : undefined,
      uniques: table.uniques.filter(isClear),
      indexes: table.indexes.filter(
        (index) => !(index.unique ?? index.method) || (isClear(index) && !mentions(index.where)),
      ),
      checks: table.checks.filter(({ sql }) => !mentions(sql)),
      exclusions: table.exclusions.filter(({ sql }) => !mentions(sql)),
      foreignKeys,
    };
    return undoStorage.loosen?.(loose, new Set([...open, ...derived])) ?? loose;
  };
  const { tables, sqlObjects } = before.schema;
  // A table that stays keeps its triggers, for the sake of those who write to it meanwhile.
  const fires = ({ kind, schema, table }: Schema['sqlObjects'][number]): boolean =>
    (kind === 'trigger' || kind === 'rule') && isWhole({ schema, name: table ?? '' });
  return { ...before.schema, tables: tables.map(loosen), sqlObjects: sqlObjects.filter((object) => !fires(object)) };
}
