import type { Plan } from '../../planner/plan.ts';
import type { UndoStorage } from '../../providers/undo-storage.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type KeyPart, type Table } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { groupBy } from '../../support/collections.ts';
import type { Database } from '../../providers/database.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { clearOldNames, formerSpec } from '../recovery/reverse-renames.ts';
import { planWithRows } from '../../planner/reference-data/plan-rows.ts';
import type { ValueSet, Manifest } from './folder.ts';

/** `schema`, in the catalog's terms, as a spec that takes the renames back and empties the converted columns. */
export function specFor(database: Database, { before, renames, valueSets }: Manifest, schema: Schema): Schema {
  const byTable = groupBy(valueSets, ({ table }) => nameKey(table));
  const simple = formerSpec(database, before, schema);
  const tables = simple.tables.map((table) => {
    const converted = byTable.get(nameKey(table))?.find(({ kind }) => kind === 'columns')?.overwritten ?? [];
    // The saved values replace the new ones, which may have no way back to the old type.
    const columns = table.columns.map((column) =>
      converted.includes(column.name) ? { ...column, using: 'NULL' } : column,
    );
    return { ...table, columns };
  });
  return withRenamesUndone({ ...simple, tables }, new Renames(renames));
}

/** The whole way back in one plan, to be shown and gated. It is performed in two stages. */
export async function previewUndo(
  database: Database,
  manifest: Manifest,
  now: Catalog,
  clearsNames = true,
): Promise<Plan> {
  const { provider, target, session } = database;
  const aside = clearOldNames(database, new Renames(clearsNames ? manifest.renames : []), now.schema);
  const plan = await planWithRows(provider, {
    desired: specFor(database, manifest, manifest.before.schema),
    catalog: { ...now, schema: aside.schema },
    target,
    session: aside.steps.length > 0 ? undefined : session,
    filter: manifest.scope,
  });
  return { ...plan, steps: [...aside.steps, ...plan.steps], obstacles: [], hints: [] };
}

/** The old schema, less all that would refuse the saved values while only some are back, or be set off by them. */
export function loosened({ before, valueSets }: Manifest, undoStorage: UndoStorage): Schema {
  const dialect = dialectOf(before.server.provider);
  const byTable = groupBy(valueSets, ({ table }) => nameKey(table));
  const on = (table: QualifiedName): readonly ValueSet[] => byTable.get(nameKey(table)) ?? [];
  const isWhole = (table: QualifiedName): boolean => on(table).some(({ kind }) => kind === 'table');
  const emptied = (table: QualifiedName): Set<string> =>
    new Set(on(table).flatMap(({ kind, columns }) => (kind === 'columns' ? columns.map(({ name }) => name) : [])));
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
  const fires = ({ kind, schema, table }: Schema['sqlObjects'][number]): boolean =>
    (kind === 'trigger' || kind === 'rule') && on({ schema, name: table ?? '' }).length > 0;
  return { ...before.schema, tables: tables.map(loosen), sqlObjects: sqlObjects.filter((object) => !fires(object)) };
}
