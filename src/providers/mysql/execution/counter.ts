import type { Session } from '../../../core/connection/session.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import { toEdits } from '../../../core/schema/operations/to-edit.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import { emptyTable } from '../../../core/schema/table.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { textOf } from './batch.ts';
import { helperPrefix } from '../model/details.ts';
import { qualified } from '../syntax.ts';

/** The server resets the counter when a helper takes the place of the auto-increment column. */
export function tableLosingCounter(
  operations: readonly ServerOperation[],
  { provider }: ServerInfo,
): QualifiedName | undefined {
  return operations
    .flatMap((operation) => (operation.type === 'ALTER_COLUMN' ? toEdits(operation, provider) : []))
    .flatMap(({ subject }) => (subject.kind === 'column' ? subject : []))
    .find(({ object }) => object.autoIncrement && object.renamedFrom?.startsWith(helperPrefix))?.table;
}

/** The clause that keeps such a counter, read only now that the table is locked. */
export async function counterClause(
  operations: readonly ServerOperation[],
  session: Session,
): Promise<ServerOperation | undefined> {
  const { provider } = session.server;
  const table = tableLosingCounter(operations, session.server);
  if (!table) return undefined;
  const [row] = await session.query(`SHOW CREATE TABLE ${qualified(table)}`);
  const autoIncrement = /^\) ENGINE=\w+ AUTO_INCREMENT=(\d+)/m.exec(textOf(row?.['Create Table']))?.[1];
  if (autoIncrement === undefined) return undefined;
  const object = { ...emptyTable(table), mysql: { autoIncrement } };
  return toOperation(
    { action: 'alter', subject: { kind: 'table', object }, attributes: ['mysql.autoIncrement'] },
    provider,
  );
}
