import type { Session } from '../../../core/connection/session.ts';
import { withAttributes } from '../../../core/schema/apply-edit/attributes.ts';
import type { Edit, Subject, SubjectOf } from '../../../core/schema/edit.ts';
import type { View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Column, Index } from '../../../core/schema/table.ts';
import { TrueupError } from '../../../support/errors.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { withStoredStrings } from '../catalog/exact-strings.ts';
import { withExactValues } from '../catalog/exact-values.ts';
import { readProgram, readView } from '../catalog/objects.ts';
import { helperPrefix } from '../model/details.ts';
import { sparse } from '../model/sparse.ts';
import { qualified } from '../syntax.ts';
import { programOf } from '../syntax/program.ts';
import { hasCollation, nativeType, parseType } from '../types.ts';
import { textOf } from './batch.ts';
import { readTable } from './live-table.ts';
import { withSettings } from './settings.ts';

/** The server changes a column, an index, a view or a program only by taking its whole definition again. */
export async function completeEdit(edit: Edit, session: Session): Promise<Edit | undefined> {
  const { action, subject } = edit;
  const renamesByRestating = action === 'rename' && subject.kind === 'column';
  if (action !== 'alter' && !(renamesByRestating && !capabilitiesOf(session.server).renameColumn)) return undefined;
  const attributes = action === 'alter' ? edit.attributes : [];
  const object = await withSettings(session, () => wholeObject(subject, attributes, session));
  return object && { ...edit, subject: { ...subject, object } as Subject };
}

async function wholeObject(
  subject: Subject,
  attributes: readonly string[],
  session: Session,
): Promise<Subject['object'] | undefined> {
  if (subject.kind === 'column') return wholeColumn(subject, attributes, session);
  if (subject.kind === 'index') return withAttributes(await liveIndex(subject, session), subject, attributes);
  if (subject.kind === 'view') return wholeView(subject, attributes, session);
  return subject.kind === 'sqlObject' ? wholeProgram(subject, attributes, session) : undefined;
}

async function wholeColumn(
  subject: SubjectOf<'column'>,
  attributes: readonly string[],
  session: Session,
): Promise<Column | undefined> {
  const { name, renamedFrom } = subject.object;
  // A helper of trueup's own becomes the column by taking the whole definition.
  if (renamedFrom?.startsWith(helperPrefix)) return undefined;
  const live = await liveColumn(subject, renamedFrom ?? name, session);
  const column = withAttributes(live, subject, attributes);
  const type = parseType(nativeType(column.type, capabilitiesOf(session.server)));
  // The old collation stays only while it fits the type and the character set.
  const statesEncoding = type.charset ?? type.collation ?? type.binaryCollation ?? column.mysql?.charset;
  const keepsCollation = attributes.includes('collation') || (hasCollation(type) && !statesEncoding);
  return sparse({ ...column, name, renamedFrom, collation: keepsCollation ? column.collation : undefined });
}

async function liveColumn({ table: home }: SubjectOf<'column'>, name: string, session: Session): Promise<Column> {
  const { table, unknown } = await readTable(home, session);
  const refuse = (): never => refuseLoss('column', home.name, name);
  const columns = table.columns.filter((column) => isCalled(column, name));
  const [exact] = await withExactValues(session, await withStoredStrings(session, [{ ...table, columns }]), refuse);
  const column = exact?.columns[0];
  if (!column) throw new TrueupError('unknown-column', `The table ${home.name} has no column ${name}.`);
  if (unknown.some((each) => each.kind === 'column' && each.name === column.name)) refuse();
  return column;
}

async function liveIndex({ table: home, object: { name } }: SubjectOf<'index'>, session: Session): Promise<Index> {
  if (home.name === '') throw new TrueupError('missing-value', `Set INDEX_ON_TABLE for the index ${name}.`);
  const { table, unknown } = await readTable(home, session);
  const index = table.indexes.find((one) => isCalled(one, name));
  if (!index) throw new TrueupError('unknown-object', `The table ${home.name} has no index ${name}.`);
  if (unknown.some((each) => each.kind === 'index' && each.name === index.name)) refuseLoss('index', home.name, name);
  return index;
}

async function wholeView(subject: SubjectOf<'view'>, attributes: readonly string[], session: Session): Promise<View> {
  const { schema, name, columns } = subject.object;
  const [row] = await session.query(`SHOW CREATE VIEW ${qualified(subject.object)}`);
  const live = readView(name, textOf(row?.['Create View']), '');
  // The names of its columns go with its query.
  return withAttributes({ ...live, schema, ...(attributes.includes('sql') && { columns }) }, subject, attributes);
}

async function wholeProgram(
  subject: SubjectOf<'sqlObject'>,
  attributes: readonly string[],
  session: Session,
): Promise<SqlObject | undefined> {
  const { kind, schema, name, table } = subject.object;
  const [row = {}] = await session.query(`SHOW CREATE ${kind.toUpperCase()} ${qualified(subject.object)}`);
  const text = Object.entries(row).find(([key]) => /^(?:Create [FPE]|SQL Original)/.test(key))?.[1];
  const live = readProgram(name, textOf(text), textOf(row.sql_mode), table);
  if (!live) return undefined;
  const definer = (attributes.includes('sql') && programOf(subject.object)?.definer) || live.mysql?.definer;
  return withAttributes({ ...live, schema, mysql: { ...live.mysql, definer } }, subject, attributes);
}

function isCalled(part: { readonly name: string }, name: string): boolean {
  return part.name.toLowerCase() === name.toLowerCase();
}

function refuseLoss(kind: string, table: string, name: string): never {
  const message = `Changing the ${kind} ${table}.${name} would lose part of its definition.`;
  throw new TrueupError('unmanaged-attribute', message, { hint: 'Make this change by hand.' });
}
