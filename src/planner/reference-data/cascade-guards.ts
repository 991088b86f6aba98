import type { Comparison } from '../comparison.ts';
import { findTable } from '../future-rows.ts';
import type { RowRules } from '../row-rules.ts';
import type { PlanContext } from '../rule.ts';
import type { DataCheck } from '../step.ts';
import type { Session } from '../../core/connection/session.ts';
import { emptyTable } from '../../core/schema/table.ts';
import { nameLabel } from '../../core/schema/common.ts';
import { indexBy } from '../../support/collections.ts';
import { unlistedKeys, type ForeignKeys, type Reference } from './foreign-keys.ts';
import { either, NULL } from './reference-table.ts';
import { deleteCondition, mayDelete, unlistedCondition, type RowChanges } from './row-changes.ts';
import { knownValues, knowsAll, rowsAfterPlan, rowsBeforePlan, type StoredRows } from './stored-rows.ts';

/** One end of a link. */
interface End {
  readonly rows: StoredRows;
  readonly changes: RowChanges | undefined;
}

/** The rows of a table whose referenced values go, since the rows are deleted or given others. */
interface Loss extends Pick<DataCheck, 'refusal' | 'remedy'> {
  /** SQL that is true of them. */
  readonly condition: (sqlFor?: (name: string) => string) => string;
  /** The same, naming only what the spec lists. */
  readonly withoutValues: Loss['condition'];
}

/**
 * Refuses to delete a row that is still referred to, whatever the foreign key would do about it: a cascade would lose
 * rows that the plan does not show. The same holds for a new key, unless the spec itself has the references follow it.
 * Each is asked before the first change where it can be, and again before the write.
 */
export async function cascadeGuards(
  all: readonly RowChanges[],
  foreignKeys: ForeignKeys,
  { context, filter }: Comparison,
  session: Session | undefined,
): Promise<DataCheck[]> {
  const byTable = indexBy(all, ({ reference }) => reference.table);
  const checks: DataCheck[] = [];
  for (const changes of all) {
    const outside = session ? await outsideReferences(changes, context, session) : [];
    for (const link of [...foreignKeys.to(changes.reference.table), ...outside]) {
      const { onUpdate = 'no action', child } = link;
      const isManaged = !outside.includes(link) && filter.accepts('table', child);
      const isHarmless = onUpdate === 'no action' || onUpdate === 'restrict' || (onUpdate === 'cascade' && isManaged);
      for (const loss of [deletion(changes), isHarmless ? undefined : rekeying(changes, link)]) {
        if (loss) checks.push(...guardsFor(link, loss, changes, byTable.get(child), context));
      }
    }
  }
  return checks;
}

/** Those from other schemas or databases. The search may be slow, so it is made only where such a key could act. */
async function outsideReferences(changes: RowChanges, context: PlanContext, session: Session): Promise<Reference[]> {
  const { catalog, renames, schemas } = context;
  const { table: parent, rules } = changes.reference;
  const live = findTable(schemas.live, parent);
  if (!live) return [];
  const indexed = [live.primaryKey ?? [], live.uniques, live.indexes].flat().flatMap(({ columns }) => columns);
  const changesKey = changes.updates.some(({ changed }) => indexed.some(({ name = '' }) => changed.has(name)));
  if (!mayDelete(changes) && !changesKey) return [];
  const keys = await unlistedKeys(rules, session, { ...parent, name: renames.oldName(parent) }, catalog.schema);
  return keys.flatMap((key): Reference | [] => {
    const name = { ...key.child, name: renames.newName(key.child) };
    const child = findTable(schemas.live, name) ? findTable(schemas.desired, name) : emptyTable(name);
    if (!child) return [];
    const columns = key.columns.map((column) => renames.newPartName('column', child, column));
    const parentColumns = key.parentColumns.map((column) => renames.newPartName('column', parent, column));
    return { child, columns, parent, parentColumns, onUpdate: 'cascade' };
  });
}

function deletion(changes: RowChanges): Loss | undefined {
  if (!mayDelete(changes)) return undefined;
  const { label } = changes.reference;
  return {
    refusal: `${label} cannot lose the rows that the spec does not list`,
    remedy: `List those rows of ${label} too, or first change the rows that refer to them.`,
    condition: (sqlFor) => deleteCondition(changes, sqlFor),
    withoutValues: (sqlFor) => unlistedCondition(changes, sqlFor),
  };
}

function rekeying({ reference, updates }: RowChanges, { parentColumns }: Reference): Loss | undefined {
  const cells = updates.flatMap(({ values, changed }) =>
    parentColumns.filter((name) => changed.has(name)).map((name) => ({ values, name })),
  );
  if (cells.length === 0) return undefined;
  const condition: Loss['condition'] = (sqlFor = (name) => reference.rules.identifier(name)) =>
    either(
      cells.map(({ values, name }) => {
        const [row, wanted = NULL] = [reference.condition(values, sqlFor), values.get(name)];
        return wanted === NULL ? row : `${row} AND NOT (${reference.rulesOf(name).same(sqlFor(name), wanted)})`;
      }),
    );
  return {
    refusal: `The listed rows of ${reference.label} cannot get new values of ${parentColumns.join(', ')}`,
    remedy: 'List the values that they have now, or first change the rows that refer to them.',
    condition,
    withoutValues: condition,
  };
}

/** `own` is what the plan does to the rows of the table that refers. */
function guardsFor(
  link: Reference,
  loss: Loss,
  changes: RowChanges,
  own: RowChanges | undefined,
  context: PlanContext,
): DataCheck[] {
  const { rules, table, key } = changes.reference;
  // No row can come to refer to one that is locked.
  const { schema, name } = table;
  const locks = [{ table: { schema, name }, mode: 'rows', where: loss.condition() } as const];
  const childAfter = rowsAfterPlan(link.child, rules);
  const atStep = guard(link, loss, rules, rowsAfterPlan(table, rules), { rows: childAfter, changes: own });
  const checks: DataCheck[] = [{ ...atStep, at: 'step', locks }];
  const parentBefore = rowsBeforePlan(table, context, rules);
  const isOutside = !findTable(context.schemas.desired, link.child);
  const childBefore = isOutside ? childAfter : rowsBeforePlan(link.child, context, rules);
  if (!parentBefore || !childBefore || changes.upserts || own?.upserts) return checks;
  const known =
    knowsAll(parentBefore, [...key, ...link.parentColumns]) &&
    knowsAll(childBefore, [...link.columns, ...(own?.reference.key ?? [])]);
  return known ? [guard(link, loss, rules, parentBefore, { rows: childBefore, changes: own }), ...checks] : checks;
}

function guard(link: Reference, loss: Loss, rules: RowRules, parent: StoredRows, child: End): DataCheck {
  const [inParent, inChild] = [knownValues(parent), knownValues(child.rows)];
  const referring = (isGoing: Loss['condition'], isDeleted: typeof deleteCondition): string => {
    const going = `SELECT ${link.parentColumns.map(inParent).join(', ')} FROM ${parent.from} WHERE ${isGoing(inParent)}`;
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
    refusal: loss.refusal,
    finding: [`of ${childLabel} refer to them`, `of ${childLabel} refers to one`],
    remedy: loss.remedy,
    ...(rules.unfiltered && { before, after: [rules.unfiltered.after] }),
    from: child.rows.from,
    where: referring(loss.condition, deleteCondition),
    withoutValues: { where: referring(loss.withoutValues, unlistedCondition), before },
    keys: link.columns.map((name) => ({ label: name, sql: inChild(name) })),
  };
}
