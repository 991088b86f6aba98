import { mentionedNames } from '../../sql/names.ts';
import { applyRenames } from '../apply-renames.ts';
import type { QualifiedName } from '../common.ts';
import { type Rename, Renames } from '../renames.ts';
import { emptySchema } from '../schema.ts';
import type { ForeignKey } from '../table.ts';
import { dialectFor, type EditOptions, sameName } from './lookup.ts';
import type { ObjectOf, Section, SectionName, Sections } from './section.ts';

type Attachments = { readonly [Name in SectionName]?: (object: ObjectOf<Name>) => boolean };

/** What belongs to a table, view or sequence, or to one column of it, and so goes when that goes. */
function attachedTo({ schema, name }: QualifiedName, column?: string): Attachments {
  const on = (object: { schema?: string }, table: string | undefined, part?: string): boolean =>
    object.schema === schema && table === name && (column === undefined || part === column);
  return {
    sequences: (sequence) => on(sequence, sequence.ownedBy?.table, sequence.ownedBy?.column),
    sqlObjects: (object) => on(object, object.table),
    policies: (policy) => on(policy, policy.table),
    grants: (grant) => /^(table|view|sequence)$/.test(grant.on) && on(grant, grant.name, grant.column),
  };
}

function refersTo({ references }: ForeignKey, { schema, name }: QualifiedName, column?: string): boolean {
  if (references.schema !== schema || references.table !== name) return false;
  return column === undefined || references.columns?.includes(column) === true;
}

function eachSection(
  sections: Sections,
  tests: Attachments,
  visit: (section: Section<object>, test: (object: object) => boolean, name: SectionName) => void,
): void {
  for (const name of Object.keys(tests) as SectionName[]) {
    visit(sections[name], tests[name] as (object: object) => boolean, name);
  }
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
  eachSection(sections, attachedTo(relation, column), (section, test) => section.removeWhere(test));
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
  const tests: Attachments = {
    ...attachedTo(relation),
    tables: (table) =>
      !(subject.kind === 'column' && table === relation) && table.foreignKeys.some((key) => refersTo(key, relation)),
  };
  eachSection(sections, tests, (section, test, name) => {
    for (const slot of section.slots) {
      if (!test(slot.object)) continue;
      const renamed = applyRenames({ ...emptySchema, [name]: [slot.object] }, renames, dialectFor(options));
      section.replace(slot, renamed[name]?.[0] ?? slot.object);
    }
  });
}
