import { ServerOperation } from '../../../core/operation/server-operation.ts';
import { identify } from '../../../core/schema/identity.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Work } from '../../../planner/step.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import { build, updateRows, type RowUpdate } from '../../../core/schema/operations/statements.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { runsOf } from '../../../support/collections.ts';
import { helperPrefix } from '../model/details.ts';
import { fillsOf, type Fill } from '../model/fills.ts';
import { notOnline } from '../hazards.ts';
import { tableLocks } from '../model/own-operations.ts';
import { ids, type Context } from '../nodes.ts';
import { columnSubject, placeOf } from '../rules/column.ts';
import { programOperation } from '../rules/program.ts';
import { operation } from '../rules/steps.ts';
import { isSuspended, triggersOn } from '../rules/trigger.ts';
import { sparse } from '../model/sparse.ts';
import { identifier, soleName, usesAny } from '../syntax.ts';
import { FillQueries } from './fill-queries.ts';
import { liftConstraints } from './lifted-constraints.ts';
import { alterStatements, joined, type Clause, clauseOf } from './statement.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { defaultOf, isTimestamp } from '../model/columns.ts';

const onlineBatchSize = 1000;

/** The table's ALTER, with the UPDATE that its conversions and backfills need. `isLocked` if its checks lock it anyway. */
export function fillAndAlter(
  all: readonly Clause[],
  live: Table,
  desired: Table,
  context: Context,
  isLocked: boolean,
): Work[] {
  const { name } = live;
  const table = identify('table', live);
  const fills = [...fillsOf(name, context).values()];
  const helpers = new Map(
    fills.filter(({ swaps }) => swaps).map(({ column }, index) => [column.name, `${helperPrefix}${index + 1}`]),
  );
  const { before, after: clauses } = liftConstraints(all, fills, [live, desired], context);
  const queries = new FillQueries(name, context);
  const updates = rowUpdates(live, fills, helpers, queries);
  const [dropped = [], created = []] = [context.live, context.desired].map((graph) =>
    triggersOn(name, graph).filter((trigger) => isSuspended(trigger, context)),
  );
  const creates = created.map((trigger) => programOperation('create', trigger, context));
  if (helpers.size === 0 && dropped.length === 0 && !isLocked) {
    const batchSize = context.online ? onlineBatchSize : undefined;
    const hazards = [
      hazard('scans-table', table, 'reads the whole table to fill it'),
      ...(batchSize ? [] : [hazard('blocks-writes', table, 'locks rows while they are filled')]),
    ];
    const filling = updates.map((update) => updateRows({ ...update, batchSize }, context.target));
    const works: Work[] = [{ operations: filling, hazards }, ...alterStatements(clauses, live, context)];
    return [
      ...alterStatements(before, live, context),
      // A NULL may be written in between. As one step, a migration that has failed on it fills again when it is resumed.
      {
        operations: works.flatMap((work) => work.operations),
        hazards: works.flatMap((work) => work.hazards ?? []),
        obstacles: works.flatMap((work) => work.obstacles ?? []),
      },
      { operations: creates },
    ];
  }

  const isLeftover = ({ edit }: Clause): boolean => columnName(edit)?.startsWith(helperPrefix) === true;
  const swapped = clauses.flatMap((clause) => (isLeftover(clause) ? [] : swap(clause, helpers, desired, context)));
  swapped.push(...restatedDefaults(swapped, helpers, desired, context));
  // Without the lock, a row written between the UPDATE and the ALTER would lose its value or miss its triggers.
  const operations = [
    build('LOCK_TABLES', tableLocks, queries.locks, context.target),
    ...joined(clauses.filter(isLeftover).map((clause) => clause.operation)),
    ...joined(fills.flatMap((fill) => addHelper(fill, helpers.get(fill.column.name), live, context))),
    ...alterStatements(before, live, { ...context, online: false }).flatMap((work) => work.operations),
    ...dropped.map((trigger) => programOperation('drop', trigger, context)),
    ...updates.map((update) => updateRows(update, context.target)),
    ...alterStatements(swapped, live, { ...context, online: false }).flatMap((work) => work.operations),
    ...creates,
    new ServerOperation('UNLOCK_TABLES', context.target),
  ];
  const reason = 'locks the table while its values are computed';
  const hint =
    'Add a nullable column, have the application fill it, and then make it required. Or apply without --online.';
  return [
    {
      operations,
      hazards: [
        hazard('rewrites-table', table, 'writes to every row'),
        hazard('blocks-reads', table, reason),
        hazard('blocks-writes', table, reason),
      ],
      obstacles: context.online ? [notOnline(table, `it ${reason}`, hint)] : [],
    },
  ];
}

function columnName({ subject }: Edit): string | undefined {
  return subject.kind === 'column' ? subject.object.name : undefined;
}

interface Assignment {
  readonly column: string;
  readonly sql: string;
  /** Whether it is only for the rows in which the column is NULL. */
  readonly fillsNulls: boolean;
  /** Within an expression a TIMESTAMP is a local time, which a zone may have twice. So what keeps or copies one stands alone. */
  readonly standsAlone: boolean;
}

/** Assignments take effect from left to right, so backfills come last and see the converted values. */
function rowUpdates(
  table: Table,
  fills: readonly Fill[],
  helpers: ReadonlyMap<string, string>,
  queries: FillQueries,
): RowUpdate[] {
  const assign = ({ column }: Fill, sql: string, fillsNulls: boolean): Assignment => ({
    column: helpers.get(column.name) ?? column.name,
    sql,
    fillsNulls,
    standsAlone: isTimestamp(column) && (fillsNulls || soleName(sql) !== undefined),
  });
  const all = [
    ...fills.flatMap((fill) => (fill.value === undefined ? [] : assign(fill, queries.adapt(fill.value), false))),
    ...fills.flatMap((fill) =>
      fill.backfill === undefined ? [] : assign(fill, queries.adapt(fill.backfill, helpers), fill.old !== undefined),
    ),
  ];
  return runsOf(all, (next, [first]) => !next.standsAlone && !first.standsAlone).map((run) => {
    const isAlone = run[0].standsAlone;
    const assignments = run.map(({ column, sql, fillsNulls }) => ({
      column,
      sql: fillsNulls && !isAlone ? `COALESCE(${identifier(column)}, ${sql})` : sql,
    }));
    // A column that is assigned is not set by its ON UPDATE.
    const stamps = table.columns
      .filter(({ name, mysql }) => mysql?.onUpdate && !run.some(({ column }) => column === name))
      .map(({ name }) => ({ column: name, sql: identifier(name) }));
    const onlyNulls = isAlone ? run[0].fillsNulls : helpers.size === 0;
    const where = onlyNulls ? run.map(({ column }) => `${identifier(column)} IS NULL`).join(' OR ') : undefined;
    return { table: { name: table.name }, assignments: [...assignments, ...stamps], where };
  });
}

function addHelper({ column, old }: Fill, name: string | undefined, table: Table, context: Context): ServerOperation[] {
  if (name === undefined) return [];
  const object = sparse<Column>({
    name,
    // Two long VARCHARs may not fit in one row.
    type: /^varchar\(\d{4,}\)$/.test(column.type) ? 'mediumtext' : column.type,
    collation: column.collation,
    mysql: { charset: column.mysql?.charset },
  });
  return [operation({ action: 'create', subject: { kind: 'column', table, object } }, context, { after: old?.name })];
}

/** The helper becomes the column, in the statement that drops the old one. */
function swap(clause: Clause, helpers: ReadonlyMap<string, string>, table: Table, context: Context): Clause[] {
  const part = table.columns.find(({ name }) => name === columnName(clause.edit));
  const helper = part && helpers.get(part.name);
  if (!part || helper === undefined) return [clause];
  const subject = columnSubject({ table, part }, context);
  const edit: Edit = {
    action: 'alter',
    subject: { ...subject, object: { ...subject.object, renamedFrom: helper } },
    attributes: ['name'],
  };
  const drop: Edit = { action: 'drop', subject };
  return context.live.has(ids.column(table.name, part.name))
    ? [drop, edit].map((each) => clauseOf(each, context))
    : [clauseOf(edit, context, placeOf({ table, part }, context))];
}

/** MySQL swaps a column that a default reads only if the statement repeats that default. */
function restatedDefaults(
  clauses: readonly Clause[],
  helpers: ReadonlyMap<string, string>,
  table: Table,
  context: Context,
): Clause[] {
  if (capabilitiesOf(context.target.server).dropsUnderExpressions) return [];
  const stated = new Set(clauses.map(({ edit }) => columnName(edit)));
  return table.columns
    .filter((column) => !stated.has(column.name) && usesAny(defaultOf(column), helpers.keys()))
    .map((part) =>
      clauseOf({ action: 'alter', subject: columnSubject({ table, part }, context), attributes: ['default'] }, context),
    );
}
