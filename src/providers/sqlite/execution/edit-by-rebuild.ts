import type { Session } from '../../../core/connection/session.ts';
import type { Table } from '../../../core/schema/table.ts';
import { checkBeforeChanges } from '../../../executor/row-checks.ts';
import type { Modifiers } from '../../../core/operation/modifiers.ts';
import { Renames } from '../../../core/schema/renames.ts';
import { applyEdit } from '../../../core/schema/apply-edit/table.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import type { Column } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { readCatalog } from '../catalog.ts';
import { tableChecks } from '../checks/tables.ts';
import { planRebuild } from '../merge/rebuild.ts';
import { reconcileTable } from '../reconcile.ts';
import { indexSql, dropSql } from '../render/objects.ts';
import { resolveTable } from '../resolve.ts';
import { alignReferences } from '../model/spelling.ts';
import { byName, fold } from '../syntax.ts';
import { checkTable } from '../resolve/unsupported.ts';
import type { OrphanWatch } from './foreign-keys.ts';
import { rebuildTable } from './rebuild-table.ts';
import { execute } from './execute.ts';
import { buildIndex } from './stand-ins.ts';

/** The table that an edit changes, if it changes one. */
export function editedTable({ action, subject }: Edit): string | undefined {
  if (subject.kind === 'table') return action === 'alter' ? subject.object.name : undefined;
  return 'table' in subject ? subject.table.name : undefined;
}

/** SQLite has no IF [NOT] EXISTS for a column or a constraint, so this looks. */
export async function isDoneAlready(session: Session, edit: Edit | undefined, modifiers: Modifiers): Promise<boolean> {
  const name = edit && edit.subject.kind !== 'index' ? editedTable(edit) : undefined;
  if (!edit || name === undefined || !(edit.action === 'create' ? modifiers.ifNotExists : modifiers.ifExists))
    return false;
  const table = byName((await readCatalog(session)).schema.tables).get(fold(name));
  if (!table) return false;
  return JSON.stringify(applyEdit(table, edit, { ...modifiers, provider: 'sqlite' })) === JSON.stringify(table);
}

/** Makes edits to one table that SQLite has no statement for, with the same care for its rows as a plan takes. */
export async function editByRebuild(
  session: Session,
  name: string,
  edits: readonly Edit[],
  orphans: OrphanWatch,
): Promise<void> {
  const { schema: live } = await readCatalog(session);
  // An operation on an index need not name its table.
  const index = name === '' ? fold(edits[0]?.subject.object.name ?? '') : undefined;
  const from = live.tables.find((table) =>
    index === undefined ? fold(table.name) === fold(name) : byName(table.indexes).has(index),
  );
  if (!from)
    throw new TrueupError('unknown-object', `There is no ${index === undefined ? `table ${name}` : `index ${index}`}.`);
  const edited = edits.reduce((table, edit) => applyEdit(table, edit, { provider: 'sqlite' }), from);
  checkTable(edited);
  const tables = alignReferences([
    withDueConversions(reconcileTable(resolveTable(edited), from), from),
    ...live.tables.filter((other) => other !== from),
  ]);
  const [to = from] = tables;

  const wanted = indexBy(to.indexes, (index) => indexSql(index, to.name));
  for (const index of from.indexes) {
    if (!wanted.delete(indexSql(index, to.name))) await execute(session, dropSql('INDEX', index.name, {}));
  }
  if (edits.some(({ subject }) => subject.kind !== 'index')) {
    const source = { schemas: { live, desired: { ...live, tables } }, renames: new Renames() };
    await checkBeforeChanges([{ checks: tableChecks(from, to, source) }], session);
    // The indexes and triggers that stay come back from their own text.
    await rebuildTable(session, planRebuild(from, { ...to, indexes: [] }, []), orphans);
  }
  for (const index of wanted.values()) await buildIndex(session, index, to.name);
}

/** No planner has chosen here. An operation's `using` acts if it changes the type. */
function withDueConversions(table: Table, from: Table): Table {
  const before = byName(from.columns);
  const keepsType = ({ name, type }: Column): boolean => before.get(fold(name))?.type === type;
  return {
    ...table,
    columns: table.columns.map((column) => (keepsType(column) ? { ...column, using: undefined } : column)),
  };
}
