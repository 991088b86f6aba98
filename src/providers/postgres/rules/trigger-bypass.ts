import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Trait } from '../../../core/operation/traits.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import { bypassBlock } from '../render/rows.ts';
import { PlanFacts } from './plan-facts.ts';
import { running, type Context } from './steps.ts';

const triggerTables = new WeakMap<Schema, Set<string>>();

/** The tables that have a trigger or a rule. */
function tablesWithTriggers(schema: Schema): Set<string> {
  let keys = triggerTables.get(schema);
  if (!keys)
    triggerTables.set(
      schema,
      (keys = new Set(
        schema.sqlObjects.flatMap(({ schema: home, table }) =>
          table === undefined ? [] : nameKey({ schema: home, name: table }),
        ),
      )),
    );
  return keys;
}

function mayLackIdentity({ primaryKey, postgres }: Table): boolean {
  return postgres?.replicaIdentity
    ? postgres.replicaIdentity === 'nothing'
    : !primaryKey || Boolean(primaryKey.deferrable);
}

/** Whether a trigger, a rule, a publication or a forced policy could get in the way of the plan's own use of the table's rows. */
export function needsBypass(table: QualifiedName, context: Context, use: 'reads' | 'writes'): boolean {
  const facts = PlanFacts.of(context);
  return (['live', 'desired'] as const).some((side) => {
    const families = facts[side];
    const family = [families.get(table) ?? [], families.ancestors(table), families.descendants(table)].flat();
    const isFiltered =
      !context.catalog.details?.bypassesRowSecurity && family.some(({ postgres }) => postgres?.forceRowSecurity);
    if (isFiltered || use === 'reads') return isFiltered;
    const schema = context.schemas[side];
    return (
      family.some((one) => tablesWithTriggers(schema).has(nameKey(one))) ||
      (family.some(mayLackIdentity) && schema.sqlObjects.some(({ kind }) => kind === 'publication'))
    );
  });
}

export function withBypass(
  table: QualifiedName,
  statements: readonly string[],
  context: Context,
  use: 'reads' | 'writes',
  trait?: Trait,
): ServerOperation[] {
  if (!needsBypass(table, context, use)) return statements.map((sql) => running(sql, context, trait));
  return [
    running(
      bypassBlock(
        table,
        statements.map((sql) => sql.replace(/^SELECT /, 'PERFORM ')),
      ),
      context,
      trait,
    ),
  ];
}
