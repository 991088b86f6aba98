import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import { runSql } from '../../../core/schema/operations/statements.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import { memoized } from '../../../support/collections.ts';
import { bypassBlock } from '../render/rows.ts';
import { PlanFacts } from './plan-facts.ts';
import { type Context } from './steps.ts';

/** The tables that have a trigger or a rule. */
const tablesWithTriggers = memoized(
  ({ sqlObjects }: Schema) =>
    new Set(sqlObjects.flatMap(({ schema, table }) => (table === undefined ? [] : nameKey({ schema, name: table })))),
);

function mayLackIdentity({ primaryKey, postgres }: Table): boolean {
  return postgres?.replicaIdentity
    ? postgres.replicaIdentity === 'nothing'
    : !primaryKey || Boolean(primaryKey.deferrable);
}

/** Whether a trigger, a rule, a publication or a forced policy could affect the plan's own reads or writes of the table. */
export function needsBypass(table: QualifiedName, context: Context, use: 'reads' | 'writes'): boolean {
  const facts = PlanFacts.of(context);
  return (['live', 'desired'] as const).some((side) => {
    const found = facts[side].get(table);
    const family = found ? facts[side].lineage(found) : [];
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

/** Operations for DML on the table. With `bypass`, the statements are run as PL/pgSQL. */
export function rowOperations(
  table: QualifiedName,
  statements: readonly string[],
  bypass: boolean,
  { target }: Context,
): ServerOperation[] {
  const texts = bypass ? [bypassBlock(table, statements)] : statements;
  return texts.map((sql) => runSql(sql, target, { trait: 'writes-rows' }));
}
