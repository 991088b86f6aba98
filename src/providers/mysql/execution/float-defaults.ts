import type { Session } from '../../../core/connection/session.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import { toEdits } from '../../../core/schema/operations/to-edit.ts';
import type { Column } from '../../../core/schema/table.ts';
import { hasLongDefault, withExactFloats } from '../catalog/exact-floats.ts';
import { defaultOf } from '../model/columns.ts';
import { reorganization } from '../model/own-operations.ts';
import { literal, qualified, quoted } from '../syntax.ts';
import { alteredTable, readTable } from './live-table.ts';

/**
 * Any ALTER TABLE rounds to six digits the default of each FLOAT that it does not restate. Where these operations would,
 * this resolves to a function that gives the statement which then puts the defaults back.
 */
export async function floatDefaultsAtRisk(
  operations: readonly ServerOperation[],
  session: Session,
): Promise<(() => Promise<string>) | undefined> {
  const { provider } = session.server;
  const edits = operations.flatMap((operation) => toEdits(operation, provider));
  const moving = operations.find(({ type }) => type === 'REORGANIZE_PARTITIONS');
  const table = moving
    ? { name: reorganization.read(moving.values, moving.spec, provider).table }
    : alteredTable(edits);
  const before = table ? await longDefaults(table, session) : [];
  const kept = before.flatMap((column) => afterEdits(column, edits) ?? []);
  if (!table || kept.length === 0) return undefined;
  return async () => {
    // This is an ALTER too, so it restates those that the operations have just set.
    const clauses = [...kept, ...(await longDefaults(table, session))].map(
      (column) => `ALTER COLUMN ${quoted(column.name)} SET DEFAULT ${defaultOf(column)}`,
    );
    return `ALTER TABLE ${qualified(table)} ${[...new Set(clauses)].join(', ')}`;
  };
}

async function longDefaults(table: QualifiedName, session: Session): Promise<Column[]> {
  const floats = await session.query(`SELECT 1 FROM information_schema.columns
    WHERE table_schema = ${table.schema === undefined ? 'DATABASE()' : literal(table.schema)} AND table_name = ${literal(table.name)}
      AND data_type = 'float' AND column_default NOT IN ('NULL', '0')`);
  if (floats.length === 0) return [];
  const [exact] = await withExactFloats(session, [
    { ...(await readTable(table, session)).table, schema: table.schema },
  ]);
  return exact?.columns.filter(hasLongDefault) ?? [];
}

/** The column under its new name. Undefined if the edits drop it or give it a default themselves. */
function afterEdits(column: Column, edits: readonly Edit[]): Column | undefined {
  const edit = edits.find(
    ({ action, subject: { kind, object } }) =>
      kind === 'column' &&
      action !== 'create' &&
      (object.renamedFrom ?? object.name).toLowerCase() === column.name.toLowerCase(),
  );
  return !edit ? column : edit.action === 'rename' ? { ...column, name: edit.newName } : undefined;
}
