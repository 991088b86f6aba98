import type { Session } from '../../../core/connection/session.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { readDefaultCollations } from '../catalog/listing.ts';
import { TableReader } from '../catalog/tables.ts';
import { qualified } from '../syntax.ts';
import { textOf } from './batch.ts';
import { strictMode, withVariables } from './settings.ts';

/** The table whose definition the server makes anew for these edits, which are those of one statement. */
export function alteredTable([edit]: readonly Edit[]): QualifiedName | undefined {
  if (edit && 'table' in edit.subject) return edit.subject.table;
  return edit?.subject.kind === 'table' && edit.action === 'alter' ? edit.subject.object : undefined;
}

/** One table as it is now. */
export async function readTable(name: QualifiedName, session: Session): Promise<ReturnType<TableReader['read']>> {
  // Hand-written SQL may have chosen a mode in which the server prints it otherwise.
  const [row] = await withVariables(session, { sql_mode: strictMode }, () =>
    session.query(`SHOW CREATE TABLE ${qualified(name)}`),
  );
  const reading = {
    database: '',
    capabilities: capabilitiesOf(session.server),
    defaultCollations: await readDefaultCollations(session),
  };
  return new TableReader(reading).read(name.name, textOf(row?.['Create Table']));
}
