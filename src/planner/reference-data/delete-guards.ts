import type { PlanContext } from '../rule.ts';
import type { DataCheck } from '../step.ts';
import { nameLabel } from '../../core/schema/common.ts';
import { indexBy } from '../../support/collections.ts';
import type { Reference, ForeignKeys } from './foreign-keys.ts';
import { deleteCondition, mayDelete, unlistedCondition, type RowChanges } from './row-changes.ts';
import { knownValues, knowsAll, rowsAfterPlan, rowsBeforePlan, type StoredRows } from './stored-rows.ts';

/** One end of a link. */
interface End {
  readonly rows: StoredRows;
  readonly changes: RowChanges | undefined;
}

/**
 * Refuses to delete a row that is still referred to, whatever the foreign key would do about it: a cascade would lose
 * rows that the plan does not show. Each is asked before the first change where it can be, and again before the delete.
 */
export function deleteGuards(all: readonly RowChanges[], foreignKeys: ForeignKeys, context: PlanContext): DataCheck[] {
  const byTable = indexBy(all, ({ reference }) => reference.table);
  return all.filter(mayDelete).flatMap((changes) => {
    const { rules, table, key } = changes.reference;
    const parentBefore = rowsBeforePlan(table, context, rules);
    // No row can come to refer to one that is locked.
    const { schema, name } = table;
    const locks = [{ table: { schema, name }, mode: 'rows', where: deleteCondition(changes) } as const];
    return foreignKeys.to(table).flatMap((link): DataCheck[] => {
      const own = byTable.get(link.child);
      const atStep = guard(link, changes, rowsAfterPlan(table, rules), {
        rows: rowsAfterPlan(link.child, rules),
        changes: own,
      });
      const checks: DataCheck[] = [{ ...atStep, at: 'step', locks }];
      const childBefore = rowsBeforePlan(link.child, context, rules);
      if (!parentBefore || !childBefore || changes.upserts || own?.upserts) return checks;
      const known =
        knowsAll(parentBefore, [...key, ...link.parentColumns]) &&
        knowsAll(childBefore, [...link.columns, ...(own?.reference.key ?? [])]);
      return known ? [guard(link, changes, parentBefore, { rows: childBefore, changes: own }), ...checks] : checks;
    });
  });
}

function guard(link: Reference, changes: RowChanges, parent: StoredRows, child: End): DataCheck {
  const { label, rules } = changes.reference;
  const [inParent, inChild] = [knownValues(parent), knownValues(child.rows)];
  const referring = (isDeleted: typeof deleteCondition): string => {
    const going = `SELECT ${link.parentColumns.map(inParent).join(', ')} FROM ${parent.from} WHERE ${isDeleted(changes, inParent)}`;
    const conditions = [`(${link.columns.map(inChild).join(', ')}) IN (${going})`];
    if (child.changes) {
      const { reference, updates } = child.changes;
      const turned = updates
        .filter(({ changed }) => link.columns.some((name) => changed.has(name)))
        .map(({ values }) => values);
      conditions.push(`NOT (${isDeleted(child.changes, inChild)})`, `NOT (${reference.anyOf(turned, inChild)})`);
    }
    return conditions.join(' AND ');
  };
  const before = rules.unfiltered && [rules.unfiltered.before];
  const childLabel = nameLabel(link.child);
  return {
    code: 'rows-in-use',
    refusal: `${label} cannot lose the rows that the spec does not list`,
    finding: [`of ${childLabel} refer to them`, `of ${childLabel} refers to one`],
    remedy: `List those rows of ${label} too, or first change the rows that refer to them.`,
    ...(rules.unfiltered && { before, after: [rules.unfiltered.after] }),
    from: child.rows.from,
    where: referring(deleteCondition),
    withoutValues: { where: referring(unlistedCondition), before },
    keys: link.columns.map((name) => ({ label: name, sql: inChild(name) })),
  };
}
