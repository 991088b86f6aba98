import { nameKey, nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import { identifyPart, uniqueNameOf } from '../../core/schema/identity.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type Table } from '../../core/schema/table.ts';
import { indexBy } from '../../support/collections.ts';
import { asidePrefix, type PlanGoal } from './reverse-renames.ts';

/** How far an apply got. Both schemas have the names from before it. */
export interface ApplyProgress {
  readonly before: Schema;
  readonly now: Schema;
  readonly planGoal: PlanGoal;
  /** The keys, under their new names, of the objects that the plan changes. */
  readonly touched: ReadonlySet<string>;
  /** Likewise, the `uniqueNameOf` of the columns that it has updated, and of those that it has converted. */
  readonly updated: ReadonlySet<string>;
  readonly converted: ReadonlySet<string>;
}

export interface RollbackGoal {
  /** As near to the old schema as can be had without losing or inventing a value. */
  readonly goal: Schema;
  /** What no schema can undo, a clause each. */
  readonly losses: readonly string[];
  /** The names of the tables that someone else made meanwhile. */
  readonly others: readonly string[];
}

/**
 * A table that has lost values stays as it is now. To bring back a dropped column would pass NULLs off as its data, and
 * to give a converted one its old type would have the next apply convert it again.
 */
export function findRollbackGoal({ before, now, planGoal, touched, updated, converted }: ApplyProgress): RollbackGoal {
  const present = indexBy(now.tables, nameKey);
  const wanted = indexBy(planGoal.resolved.tables, nameKey);
  const fates = before.tables.map((table) => {
    const renamed = { schema: table.schema, name: planGoal.renames.newName(table) };
    const [found, spec] = [present.get(nameKey(table)), wanted.get(nameKey(renamed))];
    const specOf = ({ name }: Column): Column | undefined => {
      const newName = planGoal.renames.newPartName('column', renamed, name);
      return spec?.columns.find((column) => column.name === newName);
    };
    const isAmong =
      (names: ReadonlySet<string>) =>
      (column: Column): boolean =>
        names.has(uniqueNameOf(identifyPart('column', renamed, specOf(column)?.name)));
    const isTouched = touched.has(nameKey(renamed));
    const fate = isTouched
      ? fateOf(table, found, specOf, isAmong(converted), isAmong(updated))
      : { lost: [], filled: [] };
    return { table, found, isTouched, backfills: spec?.columns.some(({ backfill }) => backfill), ...fate };
  });
  const anyLost = fates.some(({ lost }) => lost.length > 0);
  const stuck = new Set<string>();
  const oldTables = fates.flatMap(({ table, found, isTouched, backfills, lost }) => {
    if (!found || !isTouched) return found ?? [];
    // A backfill may by now be the only copy of what was dropped elsewhere.
    if (lost.length === 0 && !(anyLost && backfills)) return table;
    stuck.add(nameKey(table));
    return found;
  });
  const others = strangers((schema) => schema.tables, before, now, planGoal);
  const tables = [...oldTables, ...others];
  const byName = indexBy(tables, nameKey);
  const hostOf = ({ schema, table }: { schema?: string; table?: string }): string | undefined =>
    table === undefined ? undefined : nameKey({ schema, name: table });
  const onStuck = (object: Parameters<typeof hostOf>[0]): boolean => stuck.has(hostOf(object) ?? '');
  const sequences = new Set(now.sequences.map(nameKey));
  const gone = before.sequences.filter((sequence) => !sequences.has(nameKey(sequence)));
  const programs = [
    ...before.sqlObjects.filter((object) => !onStuck(object)),
    ...now.sqlObjects.filter(onStuck),
    ...strangers((schema) => schema.sqlObjects, before, now, planGoal).filter((object) => !onStuck(object)),
  ];
  return {
    goal: {
      ...before,
      tables: tables.map((table) => withoutLooseKeys(table, byName)),
      views: [...before.views, ...strangers((schema) => schema.views, before, now, planGoal)],
      sequences: [
        ...before.sequences.filter((sequence) => !gone.includes(sequence)),
        ...strangers((schema) => schema.sequences, before, now, planGoal),
      ],
      sqlObjects: programs.filter((object) => object.table === undefined || byName.has(hostOf(object) ?? '')),
    },
    others: others.map(nameLabel),
    losses: [
      ...fates.flatMap(({ lost, filled }) => [...lost, ...filled]),
      ...gone.map((sequence) => `the sequence ${nameLabel(sequence)} was dropped`),
    ],
  };
}

function fateOf(
  table: Table,
  found: Table | undefined,
  specOf: (column: Column) => Column | undefined,
  isConverted: (column: Column) => boolean,
  isUpdated: (column: Column) => boolean,
): { lost: string[]; filled: string[] } {
  if (!found) return { lost: [`the table ${nameLabel(table)} was dropped`], filled: [] };
  const [lost, filled]: [string[], string[]] = [[], []];
  for (const old of table.columns.filter(({ generated }) => !generated)) {
    const label = `${nameLabel(table)}.${old.name}`;
    const [column, spec] = [found.columns.find(({ name }) => name === old.name), specOf(old)];
    if (!column || column.generated) lost.push(`the values of ${label} were dropped`);
    else if (isConverted(old)) lost.push(`the values of ${label} were converted`);
    else if (!old.notNull && spec?.notNull && spec.backfill !== undefined && (isUpdated(old) || column.notNull)) {
      filled.push(`NULLs in ${label} were replaced by its backfill`);
    }
  }
  return { lost, filled };
}

/** What someone else made while the apply ran. */
function strangers<T extends QualifiedName & { readonly kind?: string }>(
  listOf: (schema: Schema) => readonly T[],
  before: Schema,
  now: Schema,
  { resolved }: PlanGoal,
): T[] {
  const keyOf = (object: T): string => `${object.kind}\0${nameKey(object)}`;
  const known = new Set([before, resolved].flatMap(listOf).map(keyOf));
  return listOf(now).filter((object) => !known.has(keyOf(object)) && !object.name.startsWith(asidePrefix));
}

export function withoutLooseKeys(table: Table, tables: ReadonlyMap<string, Table>): Table {
  const foreignKeys = table.foreignKeys.filter((key) => {
    const parent = tables.get(nameKey(referencedTable(key)));
    const isThere = (name: string): boolean => parent?.columns.some((column) => column.name === name) === true;
    return key.references.schema !== undefined || (parent && (key.references.columns ?? []).every(isThere));
  });
  return { ...table, foreignKeys };
}
