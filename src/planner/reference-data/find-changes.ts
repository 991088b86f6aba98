import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import { underSavepoint } from '../../core/connection/savepoint.ts';
import type { Comparison, PlanRequest } from '../comparison.ts';
import { findTable } from '../future-rows.ts';
import type { RowRules } from '../row-rules.ts';
import type { PlanContext } from '../rule.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import type { ReferenceRows, Table } from '../../core/schema/table.ts';
import { TrueupError } from '../../support/errors.ts';
import { compareRows } from './compare-rows.ts';
import type { ForeignKeys } from './foreign-keys.ts';
import { listedRows } from './listed-rows.ts';
import { ReferenceTable } from './reference-table.ts';
import { compareListed, hasWork, insertAll, type RowChanges, upsertAll } from './row-changes.ts';
import { knowsAll, rowsBeforePlan } from './stored-rows.ts';

export interface Findings {
  readonly changes: readonly RowChanges[];
  readonly warnings: readonly string[];
}

/** What each table of the spec that lists rows needs. */
export async function findRowChanges(
  request: PlanRequest,
  comparison: Comparison,
  foreignKeys: ForeignKeys,
  rules: RowRules,
): Promise<Findings> {
  const { context, filter } = comparison;
  const { session } = request;
  const changes: RowChanges[] = [];
  const warnings: string[] = [];
  for (const written of request.desired.tables) {
    const table = written.rows && resolvedTable(written, context);
    if (!written.rows || !table || !filter.accepts('table', table)) continue;
    const reference = new ReferenceTable(
      table,
      written.rows,
      await listedRows(written, written.rows),
      context.schemas.desired,
      rules,
    );
    const live = findTable(context.catalog.schema, { schema: table.schema, name: context.renames.oldName(table) });
    if (!live || !findTable(context.schemas.live, table)) changes.push(insertAll(reference));
    else if (session) changes.push(await askServer(reference, context, foreignKeys, session));
    else if (live.rows) changes.push(await compareSpecs(reference, live, live.rows, context));
    else warnings.push(`The rows of ${nameLabel(table)} were not compared, because that needs the database.`);
  }
  return { changes: changes.filter(hasWork), warnings };
}

/** Resolving drops the default schema, and may take over the database's spelling of a name. */
function resolvedTable({ schema, name }: Table, { schemas, catalog }: PlanContext): Table | undefined {
  const wanted = { schema: schema === catalog.defaultSchema ? undefined : schema, name };
  const folded = nameKey(wanted).toLowerCase();
  return (
    findTable(schemas.desired, wanted) ??
    schemas.desired.tables.find((table) => nameKey(table).toLowerCase() === folded)
  );
}

async function askServer(
  reference: ReferenceTable,
  context: PlanContext,
  foreignKeys: ForeignKeys,
  session: Session,
): Promise<RowChanges> {
  const { table, rules, key, label } = reference;
  const stored = rowsBeforePlan(table, context, rules);
  if (!stored || !knowsAll(stored, key)) return upsertAll(reference);
  const compare = (): Promise<RowChanges> =>
    underSavepoint(session, () => compareRows(reference, stored, foreignKeys, session));
  try {
    return await (rules.withSettings?.(session, compare) ?? compare());
  } catch (error) {
    if (!isDatabaseError(error, 'invalid-data', 'unknown-object', 'syntax-error', 'database-error')) throw error;
    // The comparison may have named a type that is yet to be made, or a conversion that the plan does another way.
    const converts = table.columns.some(
      ({ name }) => (stored.sqlFor(name) ?? rules.identifier(name)) !== rules.identifier(name),
    );
    if (converts) return upsertAll(reference);
    throw new TrueupError('invalid-rows', `The rows listed for ${label} cannot be compared: ${error.message}`, {
      hint: 'Check that each value is one of its column’s type.',
      cause: error,
    });
  }
}

/** With no database, the other side's own list stands for its rows. */
async function compareSpecs(
  reference: ReferenceTable,
  live: Table,
  rows: ReferenceRows,
  context: PlanContext,
): Promise<RowChanges> {
  const { table, rules, key } = reference;
  const stored = rowsBeforePlan(table, context, rules);
  const listed = (await listedRows(live, rows)).map((row) => ({
    ...row,
    cells: row.cells
      .map(([name, text]) => [context.renames.newPartName('column', live, name), text] as const)
      .filter(([name]) => stored?.sqlFor(name) !== undefined),
  }));
  try {
    const before = new ReferenceTable(table, { key }, listed, context.schemas.desired, rules);
    return compareListed(
      reference,
      before.rows.map(({ values }) => values),
    );
  } catch (error) {
    // The old rows do not fit the new table, as when its key has changed.
    if (error instanceof TrueupError) return upsertAll(reference);
    throw error;
  }
}
