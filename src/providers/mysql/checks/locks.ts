import type { CheckLock, DataCheck } from '../../../planner/step.ts';
import { memoized } from '../../../support/collections.ts';
import { ids, type Context } from '../nodes.ts';
import { identifier, qualified, splice } from '../syntax.ts';
import { tablesIn, type TableReference } from '../syntax/tables-in.ts';

/** The tables and views that an expression reads. */
export function tablesReadBy(sql: string, { live, desired }: Context): TableReference[] {
  const exists = (id: string): boolean => live.has(id) || desired.has(id);
  return tablesIn(sql).filter(
    ({ schema, name }) => schema !== undefined || exists(ids.table(name)) || exists(ids.view(name)),
  );
}

/** Checks may share a statement, so their aliases are numbered through the plan. */
const aliasesOf = memoized<Context, { count: number }>(() => ({ count: 0 }));

/**
 * A check of `table`, fit to run under LOCK TABLES. A session that holds locks may use only what it locked, and each
 * alias once in a statement, so each subquery of a `using` or a `backfill` reads under an alias of its own.
 */
export function withReadLocks(check: DataCheck, table: string, context: Context): DataCheck {
  const locks: CheckLock[] = [...(check.locks ?? [])];
  const adapt = (sql: string, reads: readonly TableReference[]): string =>
    splice(
      sql,
      reads.map((read) => {
        const { schema, name } = read;
        const alias = `trueup_check_${++aliasesOf(context).count}`;
        locks.push({ table: { schema, name }, alias, mode: 'read' });
        return { ...read, text: `(SELECT * FROM ${qualified(read)} AS ${alias}) AS ${identifier(read.alias ?? name)}` };
      }),
    );
  const inFrom = tablesReadBy(check.from, context);
  // The subqueries are in the select lists, which come before the table itself.
  const own = inFrom.findLast(({ schema, name }) => schema === undefined && name === table);
  const from = adapt(
    check.from,
    inFrom.filter((read) => read !== own),
  );
  return { ...check, from, where: adapt(check.where, tablesReadBy(check.where, context)), locks };
}
