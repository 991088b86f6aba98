import type { Row } from '../../core/data/column.ts';
import type { Plan, PlannedChange } from '../../planner/plan.ts';
import { nameLabel, type Renamable } from '../../core/schema/common.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Table } from '../../core/schema/table.ts';
import { indexBy } from '../../support/collections.ts';
import { valueToText } from '../../core/values/value-text.ts';
import type { Database } from '../../providers/database.ts';
import { listedRows } from '../../planner/reference-data/listed-rows.ts';

/** `former`, in which each table whose rows the plan changes lists those that the scratch database holds before it. */
export async function withFormerRows(former: Schema, desired: Schema, plan: Plan, scratch: Database): Promise<Schema> {
  const changed = new Set(plan.changes.filter(changesRowsByKey).map(({ name }) => name));
  const { defaultSchema } = scratch.metaStore.catalog;
  const labelOf = (schema: string | undefined, name: string): string =>
    nameLabel({ schema: schema === defaultSchema ? undefined : schema, name });
  const goals = indexBy(desired.tables, ({ schema, name }) => labelOf(schema, name));
  const tables: Table[] = [];
  for (const table of former.tables) {
    const label = labelOf(table.schema, laterName(table));
    const goal = changed.has(label) ? goals.get(label) : undefined;
    tables.push(goal ? { ...table, rows: await rowsOf(table, goal, scratch) } : table);
  }
  return { ...former, tables };
}

/** Across a change of type rows may not be comparable, and a complete list would then delete all that it lacks. */
function changesRowsByKey({ parts }: PlannedChange): boolean {
  const retypes = parts.some(
    ({ action, attributes }) =>
      action !== 'create' && action !== 'drop' && attributes.some(({ name }) => name === 'type'),
  );
  return !retypes && parts.some(({ kind }) => kind === 'row');
}

async function rowsOf(table: Table, goal: Table, { session, provider }: Database): Promise<Table['rows']> {
  if (!goal.rows) return undefined;
  const formerNames = new Map(table.columns.map((column) => [laterName(column), column.name]));
  const goalKey = goal.rows.key ?? goal.primaryKey?.columns.flatMap(({ name }) => name ?? []) ?? [];
  const key = goalKey.flatMap((name) => formerNames.get(name) ?? []);
  if (key.length < goalKey.length) return undefined;

  // What the server fills in differs from one database to the next, so it is left to the server again.
  const listed = new Set((await listedRows(goal, goal.rows)).flatMap(({ cells }) => cells.map(([name]) => name)));
  const names = table.columns
    .filter((column) => {
      const filled = column.autoIncrement || column.default !== undefined || /serial/i.test(column.type);
      return !column.generated && (!filled || key.includes(column.name) || listed.has(laterName(column)));
    })
    .map(({ name }) => name);
  const { rows: rules } = provider;
  const columns = names.map((name) => rules.identifier(name)).join(', ');
  const read = async (): Promise<readonly Row[]> => {
    if (rules.portableValues) await session.run(rules.portableValues);
    return (await session.select(`SELECT ${columns} FROM ${rules.table(table)}`)).toRows();
  };
  const values = (await (rules.withSettings?.(session, read) ?? read())).map((row) =>
    row.map((value, at) => [names[at] ?? '', value === null ? null : valueToText(value)] as const),
  );
  return { key, values, complete: true };
}

/** The former schema's hints lead back from the names that the plan gives. */
function laterName({ name, renamedFrom }: Renamable & { readonly name: string }): string {
  return renamedFrom ?? name;
}
