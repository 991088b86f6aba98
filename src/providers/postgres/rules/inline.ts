import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Column } from '../../../core/schema/table.ts';
import { can } from '../capabilities.ts';
import { ids } from '../model/ids.ts';
import { isOwn } from '../model/inheritance.ts';
import { defaultName } from '../model/names.ts';
import type { NodeOf } from '../nodes.ts';
import { isPartition, present, withOptions } from '../model/parts.ts';
import { PlanFacts } from './plan-facts.ts';
import type { Context } from './steps.ts';

/** The tables whose rows must be back before a check is added. One that is NOT VALID would refuse rows that it has let stay. */
export function refilledUnder({ table, object }: NodeOf<'check'>['definition'], context: Context): QualifiedName[] {
  if (!object.postgres?.notValid) return [];
  const facts = PlanFacts.of(context);
  return [table, ...facts.desired.descendants(table)].filter((one) => facts.isReplaced(ids.table(one)));
}

/** Whether the constraint is part of its table's CREATE TABLE. */
export function isInline(node: NodeOf<'index' | 'check'>, context: Context): boolean {
  const facts = PlanFacts.of(context);
  if (node.kind === 'check' && refilledUnder(node.definition, context).length > 0) return false;
  return node.definition.kind !== 'index' && facts.isNew(node.parent) && !facts.usesTablesViaRoutine(node, 'desired');
}

/** Without the names that the server would choose anyway. */
export function briefColumn({ table, object: column }: NodeOf<'column'>['definition']): Column {
  const { name, ...options } = column.postgres?.sequence ?? {};
  const isUsual = name === defaultName(table.name, [column.name], 'seq');
  return isUsual ? withOptions(column, { sequence: present(options) }) : column;
}

/** A partition calls a NOT NULL constraint what its topmost parent that has it does, as PARTITION OF would have it. */
function notNullNameAbove({ definition: { table, object } }: NodeOf<'column'>, context: Context): string | undefined {
  if (!object.notNull || !can(context.catalog.server, 'namedNotNull')) return undefined;
  return PlanFacts.of(context)
    .desired.ancestors(table)
    .flatMap((above) => {
      const column = above.columns.find(({ name, notNull }) => notNull && name === object.name);
      return column ? (column.postgres?.notNullName ?? defaultName(above.name, [column.name], 'not_null')) : [];
    })
    .at(-1);
}

/** The column as CREATE TABLE has it. Undefined for one that the table gets from a parent. */
export function columnAtCreation(node: NodeOf<'column'>, context: Context): Column | undefined {
  const facts = PlanFacts.of(context);
  const column = briefColumn(node.definition);
  if (!isOwn(column) && !isPartition(facts.desired.get(node.definition.table))) return undefined;
  const own = isOwn(column)
    ? column
    : withOptions(column, {
        inherited: undefined,
        notNullName: column.postgres?.notNullName ?? notNullNameAbove(node, context),
      });
  return own.default && facts.usesTablesViaRoutine(node, 'desired') ? { ...own, default: undefined } : own;
}
