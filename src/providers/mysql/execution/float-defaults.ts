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
import { Cursor } from '../syntax/cursor.ts';
import { tableChangeOf, type TableChange } from '../syntax/table-change.ts';
import { alteredTable, readTable } from './live-table.ts';

/** Gives the statement that puts the defaults back, once the table has been altered. */
type Repair = () => Promise<string>;

/** Any ALTER TABLE rounds to six digits the default of each FLOAT that it does not restate. Undefined if these round none. */
export async function floatDefaultsAtRisk(
  operations: readonly ServerOperation[],
  session: Session,
): Promise<Repair | undefined> {
  const written = tableChangeOf(operations[0]);
  if (written) return floatDefaultsRoundedBy(written, session);
  const { provider } = session.server;
  const edits = operations.flatMap((operation) => toEdits(operation, provider));
  const moving = operations.find(({ type }) => type === 'REORGANIZE_PARTITIONS');
  const table = moving
    ? { name: reorganization.read(moving.values, moving.spec, provider).table }
    : alteredTable(edits);
  return table && repairOf(table, session, (column) => afterEdits(column, edits));
}

/** The same for a hand-written statement. */
export async function floatDefaultsRoundedBy(
  { sql, table, clauses }: TableChange,
  session: Session,
): Promise<Repair | undefined> {
  const cursor = new Cursor(sql, clauses);
  const newNames = new Map<string, string | undefined>();
  let renamed = table;
  do {
    if (cursor.accept('RENAME', 'COLUMN')) {
      cursor.accept('IF', 'EXISTS');
      newNames.set(cursor.value().toLowerCase(), cursor.accept('TO') ? cursor.value() : undefined);
    } else if (cursor.accept('RENAME')) {
      cursor.choose('to', 'as');
      if (!cursor.choose('index', 'key')) renamed = cursor.dottedName();
    } else if (cursor.choose('modify', 'change', 'alter', 'drop')) {
      while (cursor.choose('column', 'if exists'));
      newNames.set(cursor.value().toLowerCase(), undefined);
    }
    cursor.item();
  } while (cursor.accept(','));
  const after = (column: Column): Column | undefined => {
    const name = newNames.get(column.name.toLowerCase());
    return name ? { ...column, name } : newNames.has(column.name.toLowerCase()) ? undefined : column;
  };
  return repairOf(table, session, after, renamed);
}

async function repairOf(
  table: QualifiedName,
  session: Session,
  after: (column: Column) => Column | undefined,
  renamed = table,
): Promise<Repair | undefined> {
  const kept = (await longDefaults(table, session)).flatMap((column) => after(column) ?? []);
  if (kept.length === 0) return undefined;
  return async () => {
    // This is an ALTER too, so it restates those that the operations have just set.
    const clauses = [...kept, ...(await longDefaults(renamed, session))].map(
      (column) => `ALTER COLUMN ${quoted(column.name)} SET DEFAULT ${defaultOf(column)}`,
    );
    return `ALTER TABLE ${qualified(renamed)} ${[...new Set(clauses)].join(', ')}`;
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
