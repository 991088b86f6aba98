import { isDeepStrictEqual } from 'node:util';
import { applyRenames } from '../apply-renames.ts';
import { nameLabel, withKey, type QualifiedName } from '../common.ts';
import type { Edit, Subject } from '../edit.ts';
import { constraintLists } from '../operations/tables.ts';
import { Renames } from '../renames.ts';
import { emptySchema } from '../schema.ts';
import type { Table } from '../table.ts';
import { withAttributes } from './attributes.ts';
import { withoutColumn } from './drop-column.ts';
import { dialectFor, duplicateObject, type EditOptions, sameName, unknownObject } from './lookup.ts';

export type PartSubject = Extract<Subject, { table: QualifiedName }>;
type Part = PartSubject['object'];

const LISTS = { ...constraintLists, column: 'columns', index: 'indexes' } as const;

/** The table after an edit of one of its parts, or an alter of the table itself. Other tables are the caller's concern. */
export function applyEdit(table: Table, edit: Edit, options: EditOptions = {}): Table {
  const { subject } = edit;
  if (!('table' in subject)) return edit.action === 'alter' ? withAttributes(table, subject, edit.attributes) : table;
  const { kind } = subject;
  const parts: readonly Part[] = kind === 'primaryKey' ? [table.primaryKey ?? []].flat() : table[LISTS[kind]];
  const name =
    edit.action === 'drop' || edit.action === 'rename' ? parts[findPart(parts, edit, options)]?.name : undefined;
  if (kind === 'column' && name !== undefined && edit.action === 'drop') return withoutColumn(table, name, options);

  const edited = editParts(parts, edit, table, options);
  if (kind === 'column' && name !== undefined && edit.action === 'rename') {
    const object = { name, type: '' };
    const renames = new Renames([{ subject: { kind, table, object }, newName: edit.newName }]);
    return applyRenames({ ...emptySchema, tables: [table] }, renames, dialectFor(options)).tables[0] ?? table;
  }
  return kind === 'primaryKey' ? withKey(table, kind, edited[0]) : { ...table, [LISTS[kind]]: edited };
}

/** One list of a table or a view, after an edit of its kind. */
export function editParts<T extends Part>(
  parts: readonly T[],
  edit: Edit,
  owner: QualifiedName,
  options: EditOptions,
): readonly T[] {
  const subject = edit.subject as PartSubject;
  const object = subject.object as T;
  const label = (name = object.name): string =>
    `${subject.kind.replace('Key', ' key')}${name === undefined ? '' : ` "${name}"`} in ${nameLabel(owner)}`;
  const position = findPart(parts, edit, options);
  const found = parts[position];

  if (edit.action === 'create') {
    if (!found) return placed(parts, object, parts.length, options);
    if (options.ifNotExists) return parts;
    throw duplicateObject(label(found.name));
  }
  if (!found) {
    if (options.ifExists) return parts;
    throw unknownObject(label(), object.name, parts);
  }
  const others = parts.toSpliced(position, 1);
  if (edit.action === 'drop') return others;
  if (edit.action === 'alter')
    return placed(others, withAttributes(found, subject, edit.attributes), position, options);
  if (others.some(({ name }) => sameName(name, edit.newName, options))) throw duplicateObject(label(edit.newName));
  return parts.with(position, { ...found, name: edit.newName });
}

/** A part with no name is known by its definition, less what is being altered. */
function findPart(parts: readonly Part[], edit: Edit, options: EditOptions): number {
  const subject = edit.subject as PartSubject;
  const { kind, object } = subject;
  if (kind === 'primaryKey') return 0;
  if (object.name !== undefined) return parts.findIndex(({ name }) => sameName(name, object.name, options));
  if (edit.action === 'create') return -1;
  const altered = edit.action === 'alter' ? edit.attributes : [];
  return parts.findIndex((part) => isDeepStrictEqual(withAttributes(part, subject, altered), object));
}

function placed<T extends Part>(others: readonly T[], part: T, position: number, options: EditOptions): T[] {
  const { first, after } = options;
  if (after === undefined) return others.toSpliced(first ? 0 : position, 0, part);
  const previous = others.findIndex(({ name }) => sameName(name, after, options));
  if (previous !== -1) return others.toSpliced(previous + 1, 0, part);
  throw unknownObject(`column "${after}"`, after, others);
}
