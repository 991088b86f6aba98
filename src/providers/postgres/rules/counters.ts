import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { createHoldingTable, dropHoldingTable } from '../../../core/schema/operations/holding-tables.ts';
import { fitSequence } from '../../../core/schema/operations/statements.ts';
import { repeated } from '../../../planner/data-checks.ts';
import type { Step } from '../../../planner/step.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import type { Table } from '../../../core/schema/table.ts';
import { isOwn } from '../model/inheritance.ts';
import { ids, marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import { ownOperation } from '../model/own-operations.ts';
import { nameOf } from '../model/parts.ts';
import type { NodeOf } from '../nodes.ts';
import { drawsFrom, fullCounter, identitySequence } from '../model/sequences.ts';
import { literal, qualified, quote } from '../syntax.ts';
import { baseOf } from '../checks/conversion.ts';
import { integerLimits } from '../types.ts';
import { needsBypass, rowOperations } from './trigger-bypass.ts';
import { PlanFacts } from './plan-facts.ts';
import { step, type Context } from './steps.ts';

/** The steps to take before and after a new sequence is made. */
type CarriedCounters = Readonly<Record<'before' | 'after', readonly Step[]>>;

const noCounters: CarriedCounters = { before: [], after: [] };

/** The sequence that numbers the column on one side of the plan. */
export function counterOf(
  { definition: { table, object: column } }: NodeOf<'column'>,
  side: 'live' | 'desired',
  context: Context,
): Sequence | undefined {
  if (column.autoIncrement) return identitySequence(table.schema, column);
  const name = isOwn(column) ? drawsFrom(column, context.catalog.defaultSchema) : undefined;
  const node = name && context[side].get(PlanFacts.of(context).directory(side).relation(name) ?? '');
  // The default may draw from another column's identity.
  if (node?.kind === 'column') return counterOf(node, side, context);
  return node?.kind === 'sequence' ? node.definition.object : undefined;
}

/** Whether the plan carries the position of the live column's counter over to a new counter. */
export function isCarried(from: NodeOf<'column'>, context: Context): boolean {
  const to = context.desired.get(from.id);
  if (to?.kind !== 'column') return false;
  const counter = counterOf(to, 'desired', context);
  return counter !== undefined && (to.definition.object.autoIncrement ?? !context.live.has(ids.sequence(counter)));
}

/**
 * The steps that start a new sequence past all that the columns hold, and past all that their old counters gave out.
 * An old counter may have the new one's name, so its position is put aside before it goes.
 */
export function carryCounters(
  sequence: Sequence,
  columns: readonly NodeOf<'column'>[],
  context: Context,
): CarriedCounters {
  const isFilled = ({ id, definition: { object } }: NodeOf<'column'>): boolean =>
    (context.live.has(id) || object.backfill !== undefined) &&
    integerLimits.has(baseOf(object.type, context.schemas.desired).builtin ?? '');
  const filled = columns.filter((column) => isFilled(column) && context.live.has(column.parent ?? ''));
  const [first] = filled;
  if (!first) return noCounters;
  const saved = filled.flatMap((column) => {
    const live = context.live.get(column.id);
    const old = live?.kind === 'column' ? counterOf(live, 'live', context) : undefined;
    const store = { schema: sequence.schema, name: standInName('counter', column.id) };
    return old ? [{ column, old, store }] : [];
  });
  const { increment, start, cycle } = fullCounter(sequence);
  const [extreme, aggregate, past] = increment.startsWith('-') ? ['LEAST', 'min', '<='] : ['GREATEST', 'max', '>='];
  const numbered = filled.map(({ definition }) => definition);
  const held = numbered.map(
    ({ table, object }) => `(SELECT ${aggregate}(${quote(object.name)}) FROM ${qualified(table)})`,
  );
  const sources = [...(cycle ? [] : held), ...saved.map(({ store }) => `(SELECT used FROM ${qualified(store)})`)];
  const bypass = needsBypass(first.definition.table, context, 'reads');
  const advance = `${bypass ? 'PERFORM' : 'SELECT'} setval(${literal(qualified(sequence))}, used::bigint) FROM ${extreme}(${sources.join(', ')}) AS used WHERE used ${past} ${start}`;
  const facts = PlanFacts.of(context);
  const before = saved.map(({ column, old, store }) =>
    step(
      save(old, column.definition.table, store, context),
      { releases: [column.id, ids.sequence(old), column.parent ?? ''] },
      facts.inTable(column.definition.table),
    ),
  );
  const advancing = sources.length > 0 && rowOperations(first.definition.table, [advance], bypass, context);
  const cleanUp = saved.map(({ store }) => dropHoldingTable(store, context.target));
  const requires = numbered.flatMap(({ table, object }) => [marks.stored(table, object.name), marks.rows(table)]);
  // The new default locks the table anyway. Locking it first keeps a late row from lying ahead of the counter.
  const locks = numbered
    .filter(
      ({ table, object }) =>
        advancing && saved.length === 0 && !object.autoIncrement && isKey(object.name, facts.desired.get(table)),
    )
    .map(({ table }) => ownOperation('LOCK_TABLE', table, {}, context.target));
  return { before, after: [step([locks, advancing, cleanUp], { requires })] };
}

/** Whether an index gives the column's extreme at once, and a repeated number would fail a write. */
function isKey(column: string, table: Table | undefined): boolean {
  return [table?.primaryKey, ...(table?.uniques ?? [])].some((key) => key?.columns[0]?.name === column);
}

/** Like `carryCounters`, for the identity that a column is to have, if any. */
export function carryIdentity(node: NodeOf<'column'>, context: Context): CarriedCounters {
  const { table, object: column } = node.definition;
  return column.autoIncrement ? carryCounters(identitySequence(table.schema, column), [node], context) : noCounters;
}

/** The lock keeps writers from drawing more numbers once the position is read. */
function save(old: Sequence, table: QualifiedName, store: QualifiedName, { target }: Context): ServerOperation[] {
  const used = `CASE WHEN is_called THEN last_value ELSE last_value::numeric - ${old.increment} END`;
  return [
    ownOperation('LOCK_TABLE', table, {}, target),
    createHoldingTable({ table: store, source: old, columns: [{ name: 'used', sql: used }] }, target),
  ];
}

/**
 * Moves a counter that has not reached its new bounds up to them. A counter that has passed them is refused unless it
 * was never used, since going back would repeat numbers. `table` is that of an identity.
 */
export function withinBounds(
  from: Sequence,
  to: Sequence,
  attributes: readonly string[],
  label: string,
  context: Context,
  table?: QualifiedName,
): Pick<Step, 'operations' | 'checks'> {
  const [old, wanted] = [fullCounter(from), fullCounter(to)];
  const { min, max, increment } = wanted;
  if (BigInt(min) <= BigInt(old.min) && BigInt(max) >= BigInt(old.max)) return { operations: [] };
  const fit = fitSequence({ sequence: { ...nameOf(from), ...wanted }, attributes }, context.target);
  const beyond = increment.startsWith('-') ? `last_value < ${min}` : `last_value > ${max}`;
  const check = {
    code: 'counter-out-of-range',
    refusal: `${label} cannot take the bounds ${min} to ${max}`,
    finding: ['are past them', 'is past them'],
    counts: 'value',
    remedy: 'Widen the bounds, or restart the sequence by hand if its numbers may be given out again.',
    from: qualified({ schema: from.schema, name: context.renames.oldName(from) }),
    where: `${beyond} AND (is_called OR last_value <> ${old.start})`,
    keys: [{ label: 'last value', sql: 'last_value' }],
  } as const;
  // Only an ALTER keeps others from drawing numbers. Writers lock the table first, so the same order avoids a deadlock.
  const late = { ...check, from: qualified(from), before: [`ALTER SEQUENCE ${qualified(from)} CACHE ${old.cache}`] };
  return { operations: [fit], checks: [check, table ? repeated(late, table) : { ...late, at: 'step', repeats: true }] };
}
