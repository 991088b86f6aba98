import type { Session } from '../../../core/connection/session.ts';
import type { Edit, SubjectOf } from '../../../core/schema/edit.ts';
import { TrueupError } from '../../../support/errors.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { withExactValues } from '../catalog/exact-values.ts';
import { readTable } from './live-table.ts';
import { withStoredStrings } from '../catalog/exact-strings.ts';

/** Whether the edit names a column without the definition that the server wants repeated. */
export function lacksDefinition({ action, subject }: Edit, { server }: Session): boolean {
  const repeats = action === 'alter' || (action === 'rename' && !capabilitiesOf(server).renameColumn);
  return repeats && subject.kind === 'column' && subject.object.type === '';
}

/** The edit with the column as it is now, but for the comment if that is what changes. */
export async function withDefinition(edit: Edit, session: Session): Promise<Edit> {
  const subject = edit.subject as SubjectOf<'column'>;
  const home = subject.table;
  const { name, comment } = subject.object;
  const { table, unknown } = await readTable(home, session);
  const refuse = (): never => {
    throw new TrueupError(
      'unmanaged-attribute',
      `Changing the column ${home.name}.${name} would lose part of its definition.`,
      {
        hint: 'Make this change by hand.',
      },
    );
  };
  const columns = table.columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
  const [exact] = await withExactValues(session, await withStoredStrings(session, [{ ...table, columns }]), refuse);
  const column = exact?.columns[0];
  if (!column) throw new TrueupError('unknown-column', `The table ${home.name} has no column ${name}.`);
  if (unknown.some((each) => each.kind === 'column' && each.name === column.name)) refuse();
  return { ...edit, subject: { ...subject, object: edit.action === 'alter' ? { ...column, comment } : column } };
}
