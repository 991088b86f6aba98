import { noNulls } from '../../../planner/data-checks.ts';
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
import { step, type Context } from './steps.ts';

type Node = NodeOf<'column'>;

const rowsInBatch = 5000;

/**
 * The links of a step that evaluates the user's SQL over the column's table. It runs before what it reads is dropped.
 * A backfill reads other columns as they will be stored, and a conversion as they were.
 */
export function readingLinks(
  node: Node,
  sql: string,
  context: Context,
  values: 'old' | 'new',
): Omit<Step, 'operations'> {
  const facts = PlanFacts.of(context);
  const { table } = node.definition;
  const read = (side: 'live' | 'desired'): readonly string[] =>
    facts
      .directory(side)
      .needs(sql, facts[side].get(table))
      .certain.filter((id) => id !== node.id);
  const requires = read('desired').flatMap((id) => {
    const other = context.desired.get(id);
    if (other?.kind !== 'column') return id;
    return values === 'old' && other.parent === node.parent && context.live.has(id)
      ? []
      : marks.stored(other.definition.table, other.definition.object.name);
  });
  const isLost = (id: string): boolean => {
    const other = context.desired.get(id);
    return (
      !other ||
      (values === 'old' &&
        other.kind === 'column' &&
        other.parent === node.parent &&
        other.definition.object.using === undefined)
    );
  };
  return { requires, releases: read('live').filter(isLost) };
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
  const operation = updateRows(
    { table, assignments, where: `${quote(object.name)} IS NULL`, batchSize },
    context.target,
  );
  return [needsBypass(table, context, 'writes') ? operation.set('/UPDATE_P/WITHOUT_TRIGGERS', true) : operation];
}

function valueLinks(node: Node, context: Context): Omit<Step, 'operations'> {
  const { table, object } = node.definition;
  const facts = PlanFacts.of(context);
  return {
    requires: [
      marks.stored(table, object.name),
      ...facts.live.parents(table).map((parent) => ids.column(parent, object.name)),
    ],
    produces: [node.id, marks.shape(table)],
  };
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
    return [
      step(
        update(node, context),
        ...links,
        facts.inTable(table),
        risksOf('exclusiveScan', node.identity, 'fills the rows that have no value', false),
      ),
    ];
  }
  const batches = step(
    update(node, context, rowsInBatch),
    ...links,
    risksOf('nonBlockingScan', node.identity, 'fills the rows in batches', true),
    { transaction: 'none' },
  );
  return object.notNull ? [batches] : [batches, step(update(node, context), ...links, { transaction: 'none' })];
}

/** Online, a check is validated first, from which the server can tell without a scan that there are no NULLs. */
export function setNotNull(node: Node, context: Context): Step[] {
  const { table, object: column } = node.definition;
  const set = altering(
    { ...node.definition, object: { name: column.name, type: column.type, notNull: true, postgres: column.postgres } },
    ['notNull'],
    context,
  );
  const links = valueLinks(node, context);
  if (column.postgres?.notNullNotValid) return [step(set, links)];
  const checks = nullsRefused(node, context);
  if (!context.online) {
    return [
      step(
        set,
        links,
        { checks },
        PlanFacts.of(context).inTable(table),
        risksOf('exclusiveScan', node.identity, 'checks that no row holds NULL', false),
      ),
    ];
  }
  const name = standInName('not_null', node.id);
  const proof = {
    kind: 'check',
    table,
    object: {
      name,
      sql: `${quote(column.name)} IS NOT NULL`,
      postgres: { noInherit: column.postgres?.notNullNoInherit },
    },
  } as const;
  const stragglers =
    column.backfill === undefined
      ? []
      : [
          step(update(node, context), links, readingLinks(node, column.backfill, context, 'new'), {
            transaction: 'none',
          }),
        ];
  return [
    step(creating(proof, context, { notValid: true }), links, {
      checks,
      produces: [marks.constraintName(table, name)],
    }),
    ...stragglers,
    step(
      validateConstraint(table, name, context.target),
      risksOf('nonBlockingScan', node.identity, 'checks that no row holds NULL', true),
      { transaction: 'none' },
    ),
    step([set, dropping(proof, context)], links),
  ];
}
