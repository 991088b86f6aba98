import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Trait } from '../../../core/operation/traits.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import { quietly } from '../render/rows.ts';
import { PlanFacts } from './plan-facts.ts';
import { running, type Context } from './steps.ts';

const watched = new WeakMap<Schema, Set<string>>();

/** The tables that have a trigger or a rule. */
function watchedIn(schema: Schema): Set<string> {
  let keys = watched.get(schema);
  if (!keys)
    watched.set(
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
export function isHindered(table: QualifiedName, context: Context, use: 'reads' | 'writes'): boolean {
  const facts = PlanFacts.of(context);
  return (['live', 'desired'] as const).some((side) => {
    const families = facts[side];
    const family = [families.get(table) ?? [], families.ancestors(table), families.descendants(table)].flat();
    const isFiltered =
      !context.catalog.details?.bypassesRowSecurity && family.some(({ postgres }) => postgres?.forceRowSecurity);
    if (isFiltered || use === 'reads') return isFiltered;
    const schema = context.schemas[side];
    return (
      family.some((one) => watchedIn(schema).has(nameKey(one))) ||
      (family.some(mayLackIdentity) && schema.sqlObjects.some(({ kind }) => kind === 'publication'))
    );
  });
}

export function unhindered(
  table: QualifiedName,
  statements: readonly string[],
  context: Context,
  use: 'reads' | 'writes',
  trait?: Trait,
): ServerOperation[] {
  if (!isHindered(table, context, use)) return statements.map((sql) => running(sql, context, trait));
  return [
    running(
      quietly(
        table,
        statements.map((sql) => sql.replace(/^SELECT /, 'PERFORM ')),
      ),
      context,
      trait,
    ),
  ];
}
