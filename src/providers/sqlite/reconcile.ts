import type { KeyColumn } from '../../planner/hints/marks.ts';
import type { Reconciled, Sides, Surroundings } from '../../planner/rule.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { sameTokens } from '../../core/sql/compare.ts';
import type { Details } from './catalog.ts';
import { checkContent, foreignKeyContent, keyContent } from './model/constraints.ts';
import { markOrder } from './reconcile/order.ts';
import { markForRecreation } from './reconcile/renames.ts';
import { compileWarnings } from './reconcile/compile-warnings.ts';
import { byName, dialect, fold } from './syntax.ts';
import { impliesNotNull, isKeyed, rejectsNull } from './types.ts';
import { nameWarnings, unmatchedKeys } from './reconcile/warnings.ts';

/** SQLite keeps text as it was typed, so tokens decide and the database is never asked. */
export async function reconcile(
  { desired, live }: Sides,
  { catalog, renames, session }: Surroundings<Details>,
): Promise<Reconciled> {
  const liveTables = byName(live.tables);
  const pairs = desired.tables.map((table) => [table, liveTables.get(fold(table.name))] as const);
  const builtins = catalog.details?.builtins;
  const tables = pairs.map(([table, found]) => (found ? reconcileTable(withStrictKey(table, found), found) : table));
  return {
    ...markOrder({
      desired: { ...desired, tables },
      live: renames.list.length > 0 ? markForRecreation(live, renames) : live,
    }),
    warnings: [
      ...(builtins ? pairs.flatMap(([table, found]) => nameWarnings(table, found, builtins)) : []),
      ...unmatchedKeys(desired.tables, live.tables),
      ...(session ? await compileWarnings({ desired, live }, session) : []),
    ],
  };
}

/** A key that only its NOT NULL keeps from holding NULL does not lose that unasked. */
function withStrictKey(table: Table, live: Table): Table {
  const required = byName(live.columns.filter((column) => column.notNull && isKeyed(column, live)));
  const keeps = (column: Column): boolean =>
    required.has(fold(column.name)) && impliesNotNull(column, table) && !rejectsNull(column, table);
  return { ...table, columns: table.columns.map((column) => (keeps(column) ? { ...column, notNull: true } : column)) };
}

export function reconcileTable(table: Table, live: Table): Table {
  const columns = byName(live.columns);
  const [primaryKey] = withNames([table.primaryKey ?? []].flat(), [live.primaryKey ?? []].flat(), keyContent);
  return {
    ...table,
    columns: table.columns.map((column) => {
      const old = columns.get(fold(column.name));
      const isTightened = old && column.backfill !== undefined && rejectsNull(column, table) && !rejectsNull(old, live);
      const judged: KeyColumn = isTightened ? { ...column, becomesRequired: true } : column;
      return reconcileColumn(judged, old);
    }),
    primaryKey,
    uniques: withNames(table.uniques, live.uniques, keyContent),
    checks: withNames(table.checks, live.checks, (check) => checkContent(check, table)),
    foreignKeys: withNames(table.foreignKeys, live.foreignKeys, foreignKeyContent),
  };
}

/** A type that is only spelled differently must not look changed, or `using` would convert the values again. */
function reconcileColumn(column: Column, live: Column | undefined): Column {
  if (!live) return column;
  const respelled = column.type !== live.type && sameTokens(column.type, live.type, dialect);
  const typed = respelled ? { ...column, type: live.type } : column;
  const constraintNames = live.sqlite?.constraintNames;
  return constraintNames ? { ...typed, sqlite: { constraintNames, ...column.sqlite } } : typed;
}

/** Each constraint with no name takes that of an equal live one which nothing else claims. */
function withNames<T extends { readonly name?: string }>(
  desired: readonly T[],
  live: readonly T[],
  content: (constraint: T) => string,
): readonly T[] {
  const claimed = new Set(desired.flatMap(({ name }) => (name === undefined ? [] : [fold(name)])));
  const free = live.filter(({ name }) => name === undefined || !claimed.has(fold(name)));
  if (free.every(({ name }) => name === undefined)) return desired;
  const offers = free.map((constraint) => ({ name: constraint.name, content: content(constraint) }));
  return desired.map((constraint) => {
    if (constraint.name !== undefined) return constraint;
    const wanted = content(constraint);
    const index = offers.findIndex((offer) => offer.content === wanted);
    const name = index < 0 ? undefined : offers.splice(index, 1)[0]?.name;
    return name === undefined ? constraint : { ...constraint, name };
  });
}
