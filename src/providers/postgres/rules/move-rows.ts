import { identify } from '../../../core/schema/identity.ts';
import { createHoldingTable, dropHoldingTable } from '../../../core/schema/operations/holding-tables.ts';
import { twice } from '../../../planner/data-checks.ts';
import { isBackfilled } from '../../../planner/hints/marks.ts';
import type { DataCheck, Step } from '../../../planner/step.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import { referencedTable, type Column, type Table } from '../../../core/schema/table.ts';
import { anyOf, withinAnyBound, isDefaultPartition, mayOverlap, withinBound } from '../checks/partition-bounds.ts';
import { fitPartitions, checkFuture, checkPresent, valuesKept } from '../checks/rows.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import { ownOperation } from '../model/own-operations.ts';
import { isPartition, isPartitioned } from '../model/parts.ts';
import { sameText } from '../reconcile/judge.ts';
import { parenthesized, qualified, quote, quoteAll } from '../syntax.ts';
import { readType, unlimited, writeType } from '../types.ts';
import { conversionOf, isRetyped, withFixedPrinting } from './column-type.ts';
import { storedValuesKept } from './generated-checks.ts';
import { needsBypass, rowOperations } from './trigger-bypass.ts';
import { PlanFacts } from './plan-facts.ts';
import { step, type Context, type MaybeLinks } from './steps.ts';
import { allHashed } from './temp-table-checks.ts';

/** Rows wait here while their table changes. */
function holdingTableOf(table: Table): QualifiedName {
  return { schema: table.schema, name: standInName('rows', ids.table(table)) };
}

function columnPairs(table: Table, context: Context): { from?: Column; to: Column }[] {
  const { live, desired } = PlanFacts.of(context);
  return (desired.get(table)?.columns ?? []).map((to) => ({
    from: live.get(table)?.columns.find(({ name }) => name === to.name),
    to,
  }));
}

/** The held rows are out of the table when its columns are converted, so those steps cannot check them. */
function conversionChecks(table: Table, context: Context): DataCheck[] {
  return columnPairs(table, context).flatMap(({ from, to }) => {
    if (to.generated) return storedValuesKept(ids.column(table, to.name), context);
    return from && isRetyped(from, to, context) ? valuesKept(table, from, to, context) : [];
  });
}

/** A partition may compute a column by an expression of its own. */
function ownGenerationChecks(partition: Table, parent: Table, context: Context): DataCheck[] {
  return columnPairs(partition, context)
    .filter(({ to }) => to.generated?.sql !== parent.columns.find(({ name }) => name === to.name)?.generated?.sql)
    .flatMap(({ to }) => storedValuesKept(ids.column(partition, to.name), context));
}

/** Puts the held rows back through the topmost parent, converted and filled as the spec says. */
export function restoreRows(table: Table, context: Context): Step {
  const facts = PlanFacts.of(context);
  const { live, desired } = facts;
  const root = (isPartition(desired.get(table)) ? desired.ancestors(table).at(-1) : undefined) ?? table;
  const values = columnPairs(table, context).flatMap(({ from, to }) => {
    const kept =
      from && (isRetyped(from, to, context) ? (conversionOf(from, to, context) ?? quote(to.name)) : quote(to.name));
    const fill =
      to.backfill !== undefined && isBackfilled(from, to)
        ? `${parenthesized(to.backfill)}::${writeType(unlimited(readType(to.type)))}`
        : undefined;
    const sql = kept && fill ? `COALESCE(${kept}, ${fill})` : (kept ?? fill);
    return to.generated || sql === undefined ? [] : { name: to.name, sql };
  });
  const list = values.length > 0 ? ` (${quoteAll(values.map(({ name }) => name))})` : '';
  const insert = `INSERT INTO ${qualified(root)}${list} OVERRIDING SYSTEM VALUE SELECT ${values.map(({ sql }) => sql).join(', ')} FROM ${qualified(holdingTableOf(table))} AS ${quote(table.name)}`;
  const family = [root, ...desired.descendants(root)];
  const hints = desired.get(table)?.columns.flatMap(({ using, backfill }) => [using, backfill]) ?? [];
  const inserts = rowOperations(root, [insert], needsBypass(root, context, 'writes'), context);
  return step(
    [
      withFixedPrinting(inserts, columnPairs(table, context), context),
      dropHoldingTable(holdingTableOf(table), context.target),
    ],
    {
      produces: family.map(marks.rows),
      requires: family.flatMap((one) => [marks.shape(one), marks.partitions(one)]),
      mayRequire: hints.flatMap((sql) => facts.directory().needs(sql).certain),
      releases: (live.get(table)?.columns ?? []).flatMap((column) => facts.liveTypes(column)).map(marks.held),
    },
  );
}

/** Copies the rows of a table, and of its partitions, to a holding table, so that it can be dropped and made anew. */
export function setRowsAside(table: Table, context: Context, links: MaybeLinks): Step {
  const facts = PlanFacts.of(context);
  const { live, desired } = facts;
  const family = [table, ...live.descendants(table)];
  const wanted = desired.get(table) ?? table;
  const only = !isPartitioned(live.get(table));
  const withoutTriggers = needsBypass(table, context, 'reads');
  const keepsAll = family.slice(1).every((child) => !desired.get(child) || facts.keptParents(child).length > 0);
  const root = desired.ancestors(table).at(-1) ?? wanted;
  const misfit = `NOT ${withinAnyBound(root, desired)}`;
  const checks = [
    ...conversionChecks(table, context),
    ...family.slice(1).flatMap((partition) => ownGenerationChecks(partition, wanted, context)),
    ...(keepsAll && isPartitioned(root)
      ? checkFuture(table, context, (rows) => fitPartitions(rows, root, misfit))
      : []),
    ...(keepsAll ? allHashed(table, root, context) : []),
  ];
  return step(
    [
      ownOperation('LOCK_TABLE', table, {}, context.target),
      createHoldingTable({ table: holdingTableOf(table), source: table, only, withoutTriggers }, context.target),
    ],
    risksOf('rewrite', identify('table', table), 'copies every row into a new table', context.online),
    links,
    {
      checks,
      requires: family.map(marks.detached),
      releases: family.flatMap((one) => [ids.table(one), ...one.columns.map(({ name }) => ids.column(one, name))]),
    },
  );
}

/** A live partition, with SQL that is true of those of its rows that belong in another once the bounds have changed. */
interface Source {
  readonly partition: Table;
  readonly leaving: string;
}

function sourcesOf(parent: Table, context: Context): Source[] {
  const facts = PlanFacts.of(context);
  const { live, desired } = facts;
  const isKept = (child: Table): boolean => facts.keptParents(child).length > 0;
  const hasNewBound = (child: Table): boolean =>
    !sameText(child.postgres?.partitionBound ?? '', live.get(child)?.postgres?.partitionBound ?? '');
  const fresh = desired.children(parent).filter((child) => !isKept(child) || hasNewBound(child));
  const takenBy = (children: readonly Table[]): string =>
    anyOf(children.map((child) => withinBound(child, parent, desired) ?? 'true'));
  return live.children(parent).flatMap((partition): Source[] => {
    const wanted = desired.get(partition);
    if (wanted && (!isKept(partition) || facts.isReplaced(ids.table(partition)))) return [];
    if (wanted && hasNewBound(wanted))
      return [{ partition, leaving: `NOT (${withinBound(wanted, parent, desired) ?? 'false'})` }];
    // Of a partition that is dropped, the rows that a new bound takes are kept.
    const successors = fresh.filter((child) => (wanted ? isDefaultPartition(wanted) : mayOverlap(partition, child)));
    if (!wanted && context.keepsPartitionRows) successors.push(...desired.children(parent).filter(isDefaultPartition));
    return successors.length > 0 ? [{ partition, leaving: takenBy(successors) }] : [];
  });
}

/** Deleting a row to move it must not cascade, so the foreign keys that refer to it are dropped and added again. */
export function disturbedByMoves(parent: Table, context: Context): string[] {
  const { live, desired } = PlanFacts.of(context);
  const keyOf = (table: Table | undefined): string => table?.postgres?.partitionBy ?? '';
  const rebuilt = live
    .children(parent)
    .filter((child) => desired.get(child) && !sameText(keyOf(child), keyOf(desired.get(child))));
  const sources = context.online ? [] : sourcesOf(parent, context).map(({ partition }) => partition);
  return keysOnto([...sources, ...rebuilt], context);
}

/** Ids of the live foreign keys that may refer to rows of these partitions. */
export function keysOnto(partitions: readonly Table[], context: Context): string[] {
  const { live } = PlanFacts.of(context);
  const tables = partitions.flatMap((partition) => live.lineage(partition));
  const keys = new Set(tables.map(nameKey));
  return [...new Set(tables)]
    .flatMap((table) => context.live.dependants(ids.table(table)))
    .flatMap((node) =>
      node.kind === 'foreignKey' && keys.has(nameKey(referencedTable(node.definition.object))) ? node.id : [],
    );
}

/** The steps that move rows between the partitions of a table whose bounds change. */
export function moveBetweenPartitions(parent: Table, context: Context): Step[] {
  const { live, desired } = PlanFacts.of(context);
  const sources = sourcesOf(parent, context);
  if (sources.length === 0) return [];
  if (context.online)
    return [step([], { checks: sources.flatMap((source) => nothingToMove(source, parent, context)) })];
  const names = live.get(parent)?.columns.map(({ name }) => name) ?? [];
  const columns = names.map((name) => ({ name }));
  const moves = sources.map(
    ({ partition, leaving }) =>
      `WITH moved AS (DELETE FROM ${qualified(partition)} WHERE ${leaving} RETURNING ${quoteAll(names)}) INSERT INTO ${qualified(holdingTableOf(parent))} SELECT * FROM moved`,
  );
  const family = live.lineage(parent);
  const misfit = `NOT ${withinAnyBound(parent, desired)}`;
  const setAside = step(
    [
      ownOperation('LOCK_TABLE', parent, {}, context.target),
      createHoldingTable({ table: holdingTableOf(parent), source: parent, columns, noData: true }, context.target),
      rowOperations(parent, moves, needsBypass(parent, context, 'writes'), context),
    ],
    ...sources.map(({ partition }) =>
      risksOf('exclusiveScan', identify('table', partition), 'moves the rows that belong in another partition', false),
    ),
    {
      checks: [
        ...conversionChecks(parent, context),
        ...sources.flatMap(({ partition }) =>
          desired.get(partition) ? checkFuture(partition, context, (rows) => fitPartitions(rows, parent, misfit)) : [],
        ),
        ...sources.flatMap(({ partition }) => allHashed(partition, parent, context)),
      ],
      destroys: [marks.shape(parent), marks.partitions(parent), ...family.map(marks.rows)],
      releases: sources.flatMap(({ partition }) => [ids.link(partition, parent), ids.table(partition)]),
    },
  );
  return [setAside, restoreRows(parent, context)];
}

/** Online no row is moved, so one that comes late to a partition that is dropped must stop that. */
export function noLateRowsToMove(partition: Table, context: Context): DataCheck[] {
  const { live, desired } = PlanFacts.of(context);
  const parent = context.online && isPartition(partition) && desired.get(live.parents(partition)[0] ?? partition);
  const source = parent && sourcesOf(parent, context).find((one) => nameKey(one.partition) === nameKey(partition));
  if (!source) return [];
  const checks = twice(partition, context, (at) => nothingToMove(source, parent, at));
  return checks.filter(({ repeats }) => repeats);
}

function nothingToMove({ partition, leaving }: Source, parent: Table, context: Context): DataCheck[] {
  return checkPresent(partition, context, (rows) => ({
    ...fitPartitions(rows, parent, leaving),
    code: 'not-online',
    finding: [`of ${rows.label} would have to move`, `of ${rows.label} would have to move`],
    remedy: 'Move them by hand, or apply this without --online.',
  }));
}
