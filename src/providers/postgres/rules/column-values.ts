import { noNulls } from '../../../planner/data-checks.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import { unfinishedMarks } from '../../../planner/hints/marks.ts';
import type { DataCheck, Step } from '../../../planner/step.ts';
import { updateRows, validateConstraint } from '../../../core/schema/operations/statements.ts';
import { checkFuture } from '../checks/rows.ts';
import { baseOf } from '../checks/conversion.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import type { NodeOf } from '../nodes.ts';
import { quote } from '../syntax.ts';
import { needsBypass } from './trigger-bypass.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating, dropping } from './operations.ts';
import { step, type Context, type Links } from './steps.ts';

type Node = NodeOf<'column'>;

const rowsInBatch = 5000;
const noTransaction: Links = { transaction: 'none' };

/**
 * The links of a step that evaluates the user's SQL over the column's table. It runs before what it reads is dropped.
 * A backfill reads other columns as they will be stored, and a conversion as they were.
 */
export function readingLinks(node: Node, sql: string, context: Context, values: 'old' | 'new'): Links {
  const facts = PlanFacts.of(context);
  const { table } = node.definition;
  const read = (side: 'live' | 'desired'): readonly string[] =>
    facts
      .directory(side)
      .needs(sql, facts[side].get(table))
      .certain.filter((id) => id !== node.id);
  // A conversion reads the old values of the table's own columns.
  const readsOld = (other: Node): boolean => values === 'old' && other.parent === node.parent;
  const requires = read('desired').flatMap((id) => {
    const other = context.desired.get(id);
    if (other?.kind !== 'column') return id;
    const { definition } = other;
    return readsOld(other) && context.live.has(id) ? [] : marks.stored(definition.table, definition.object.name);
  });
  const isLost = (id: string): boolean => {
    const other = context.desired.get(id);
    return !other || (other.kind === 'column' && readsOld(other) && other.definition.object.using === undefined);
  };
  return { requires, releases: read('live').filter(isLost) };
}

/** Sets or removes the mark of a conversion that goes with a rename, on the column in its table and all below that. */
export function conversionMarks(
  table: QualifiedName,
  name: string,
  action: 'set' | 'remove',
  context: Context,
): ServerOperation[] {
  if (!context.hints.of(table, name).needsMark) return [];
  const facts = PlanFacts.of(context);
  const family = [table, ...facts.live.descendants(table)]
    .filter((one) => !facts.isDropped(ids.table(one)))
    .flatMap((one) => facts.desired.get(one) ?? []);
  return family.flatMap((holder) => {
    const own = holder.columns.find((column) => column.name === name)?.comment;
    const object = { name, type: '', comment: action === 'set' ? unfinishedMarks.using : own };
    return altering({ kind: 'column', table: holder, object }, ['comment'], context);
  });
}

/** Whether a commit can come between adding the column and filling it, which the fill may have to wait for. */
export function isFilledLater(node: Node, sql: string, context: Context): boolean {
  const facts = PlanFacts.of(context);
  const read = facts.directory().needs(sql, facts.desired.get(node.definition.table)).certain;
  return context.online || read.some((id) => id !== node.id && context.changes.has(id));
}

export function nullsRefused({ definition: { table, object } }: Node, context: Context): DataCheck[] {
  // IS NULL is also true of a composite value whose fields are all NULL.
  const test = baseOf(object.type, context.schemas.desired).attributes && {
    where: `num_nulls(${quote(object.name)}) = 1`,
  };
  return checkFuture(table, context, (rows) => ({ ...noNulls(rows, object.name), ...test }), {
    reach: object.postgres?.notNullNoInherit ? 'own' : 'family',
  });
}

function update({ definition: { table, object } }: Node, context: Context, batchSize?: number): Step['operations'] {
  const assignments = [{ column: object.name, sql: object.backfill ?? '' }];
  const where = `${quote(object.name)} IS NULL`;
  const operation = updateRows({ table, assignments, where, batchSize }, context.target);
  return [needsBypass(table, context, 'writes') ? operation.set('/UPDATE_P/WITHOUT_TRIGGERS', true) : operation];
}

function valueLinks(node: Node, context: Context): Links {
  const { table, object } = node.definition;
  const parents = PlanFacts.of(context).live.parents(table);
  const requires = [marks.stored(table, object.name), ...parents.map((parent) => ids.column(parent, object.name))];
  return { requires, produces: [node.id, marks.shape(table)] };
}

/** Online, the rows are filled a batch at a time, and then once more for those that were written meanwhile. */
export function backfill(node: Node, context: Context): Step[] {
  const { table, object } = node.definition;
  const facts = PlanFacts.of(context);
  const links = [
    valueLinks(node, context),
    readingLinks(node, object.backfill ?? '', context, 'new'),
    { produces: [table, ...facts.live.descendants(table)].map(marks.rows) },
  ];
  if (!context.online) {
    const scan = risksOf('exclusiveScan', node.identity, 'fills the rows that have no value', false);
    return [step(update(node, context), ...links, facts.inTable(table), scan)];
  }
  const scan = risksOf('nonBlockingScan', node.identity, 'fills the rows in batches', true);
  const batches = step(update(node, context, rowsInBatch), ...links, scan, noTransaction);
  return object.notNull ? [batches] : [batches, step(update(node, context), ...links, noTransaction)];
}

/** Online, a check is validated first, from which the server can tell without a scan that there are no NULLs. */
export function setNotNull(node: Node, context: Context): Step[] {
  const { table, object: column } = node.definition;
  const { name: columnName, type, backfill: fill, postgres } = column;
  const object = { name: columnName, type, notNull: true, postgres };
  const set = altering({ ...node.definition, object }, ['notNull'], context);
  const links = valueLinks(node, context);
  if (postgres?.notNullNotValid) return [step(set, links)];
  const checks = nullsRefused(node, context);
  const cost = context.online ? 'nonBlockingScan' : 'exclusiveScan';
  const scan = risksOf(cost, node.identity, 'checks that no row holds NULL', context.online);
  if (!context.online) return [step(set, links, { checks }, PlanFacts.of(context).inTable(table), scan)];

  const name = standInName('not_null', node.id);
  const check = { name, sql: `${quote(columnName)} IS NOT NULL`, postgres: { noInherit: postgres?.notNullNoInherit } };
  const proof = { kind: 'check', table, object: check } as const;
  const stragglers =
    fill === undefined
      ? []
      : [step(update(node, context), links, readingLinks(node, fill, context, 'new'), noTransaction)];
  const produces = [marks.constraintName(table, name)];
  return [
    step(creating(proof, context, { notValid: true }), links, { checks, produces }),
    ...stragglers,
    step(validateConstraint(table, name, context.target), scan, noTransaction),
    step([set, dropping(proof, context)], links),
  ];
}
