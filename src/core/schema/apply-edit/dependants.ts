import { mentionedNames } from '../../sql/names.ts';
import { applyRenames } from '../apply-renames.ts';
import type { QualifiedName } from '../common.ts';
import type { WholeSubject } from '../edit.ts';
import { kindList } from '../kinds.ts';
import { type Rename, Renames } from '../renames.ts';
import { emptySchema, type AnyObject } from '../schema.ts';
import { hostOf } from '../subjects.ts';
import type { ForeignKey } from '../table.ts';
import { dialectFor, type EditOptions, sameName } from './lookup.ts';
import type { Section, Sections } from './section.ts';

/** Whether the object belongs to a table, view or sequence, or to that column of it, and so goes when that goes. */
function belongsTo(subject: WholeSubject, relation: QualifiedName, column?: string): boolean {
  const isSequenceGrant = subject.kind === 'grant' && subject.object.on === 'sequence';
  const host = isSequenceGrant ? subject.object : hostOf(subject);
  if (!host || host.schema !== relation.schema || host.name !== relation.name) return false;
  return column === undefined || host.column === column;
}

function refersTo({ references }: ForeignKey, { schema, name }: QualifiedName, column?: string): boolean {
  if (references.schema !== schema || references.table !== name) return false;
  return column === undefined || references.columns?.includes(column) === true;
}

/** Whether a view's text seems to use the relation, or that column of it. */
export function viewUses(
  sql: string,
  { name }: QualifiedName,
  column: string | undefined,
  options: EditOptions,
): boolean {
  const names = mentionedNames(sql, dialectFor(options)).filter(({ call }) => !call);
  const has = (wanted: string): boolean => names.some(({ parts }) => sameName(parts.at(-1), wanted, options));
  return has(name) && (column === undefined || has(column));
}

/** Removes what the server drops along with a relation or a column: with `cascade`, foreign keys and views too. */
export function dropDependants(
  sections: Sections,
  relation: QualifiedName,
  column: string | undefined,
  options: EditOptions,
): void {
  for (const { kind, section } of kindList)
    sections[section].removeWhere((object) => belongsTo({ kind, object } as WholeSubject, relation, column));
  if (!options.cascade) return;
  for (const slot of sections.tables.slots) {
    const foreignKeys = slot.object.foreignKeys.filter((key) => !refersTo(key, relation, column));
    if (foreignKeys.length < slot.object.foreignKeys.length) slot.object = { ...slot.object, foreignKeys };
  }
  for (const slot of sections.views.slots) {
    if (!viewUses(slot.object.sql, relation, column, options)) continue;
    sections.views.remove(slot);
    dropDependants(sections, slot.object, undefined, options);
  }
}

/** Makes what refers to a relation or a column follow its rename. The renamed object itself is left to the caller. */
export function followRename(sections: Sections, rename: Rename, options: EditOptions): void {
  const { subject } = rename;
  const relation = 'table' in subject ? subject.table : subject.object;
  const renames = new Renames([rename]);
  const isAffected = (other: WholeSubject): boolean =>
    other.kind === 'table'
      ? !(subject.kind === 'column' && other.object === relation) &&
        other.object.foreignKeys.some((key) => refersTo(key, relation))
      : belongsTo(other, relation);
  for (const { kind, section: name } of kindList) {
    const section: Section<AnyObject> = sections[name];
    for (const slot of section.slots) {
      if (!isAffected({ kind, object: slot.object } as WholeSubject)) continue;
      const renamed = applyRenames({ ...emptySchema, [name]: [slot.object] }, renames, dialectFor(options));
      section.replace(slot, renamed[name]?.[0] ?? slot.object);
    }
  }
}
