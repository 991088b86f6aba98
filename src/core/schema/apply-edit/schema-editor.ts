import { TrueupError } from '../../../support/errors.ts';
import { nameLabel, withKey, type QualifiedName } from '../common.ts';
import type { Edit, WholeSubject } from '../edit.ts';
import { kindList, kindNamed, kinds, type Kind, type SectionOf } from '../kinds.ts';
import type { View } from '../objects.ts';
import type { Rename } from '../renames.ts';
import { buildSchema, objectsOf, type Schema } from '../schema.ts';
import type { Table } from '../table.ts';
import { withAttributes } from './attributes.ts';
import { dropDependants, followRename } from './dependants.ts';
import { editGrant } from './grants.ts';
import { duplicateObject, type EditOptions, sameName, unknownObject } from './lookup.ts';
import { Section, type Sections, type Slot } from './section.ts';
import { applyEdit, editParts, type PartSubject } from './table.ts';

type NamedSubject = Exclude<WholeSubject, { kind: 'grant' }>;
type Whole = NamedSubject['object'] & { kind?: string; table?: string; arguments?: string; sql?: string };

/**
 * Applies edits to a schema as a server would. A rename also leaves `renamedFrom`, so that a plan against a database
 * which has the old name renames it too. Objects that no edit touches stay the same objects.
 */
export class SchemaEditor {
  /** The kinds that the schema has a list for. */
  readonly stated: Set<Kind>;
  readonly sections: Sections;

  constructor(base: Schema) {
    this.stated = new Set(kindList.flatMap(({ kind, section }) => (base[section] ? kind : [])));
    const sections = kindList.map((entry) => [entry.section, new Section(objectsOf(base, entry))]);
    this.sections = Object.fromEntries(sections) as Sections;
  }

  get schema(): Schema {
    return buildSchema(({ kind, section }) => (this.stated.has(kind) ? this.sections[section].objects : undefined));
  }

  /** `origin` is kept with each object that the edit creates. */
  apply(edit: Edit, options: EditOptions, origin: unknown): void {
    const { subject } = edit;
    if ('table' in subject) return this.#editPart(edit, subject, options);
    this.stated.add(subject.kind);
    if (subject.kind === 'grant') editGrant(this.sections.grants, edit, origin);
    else this.#editWhole(edit, subject, options, origin);
  }

  table(name: QualifiedName, options: EditOptions): Slot<Table> {
    const [slot] = this.sections.tables.named(name, options);
    if (slot) return slot;
    throw this.#unknown('table', name, 'tables');
  }

  #editWhole(edit: Edit, subject: NamedSubject, options: EditOptions, origin: unknown): void {
    const section = this.sections[kinds[subject.kind].section] as Section<Whole>;
    const object: Whole = subject.object;
    const noun = nounOf(subject.kind, object);
    const creating = edit.action === 'create';
    const [slot, rival] = section.named(object, options, creating).filter((one) => isSame(one.object, object));

    if (creating) {
      // Overloads and triggers may leave what tells them apart to their SQL.
      const overload =
        subject.kind === 'sqlObject' && slot?.object.sql !== object.sql && !isFullyNamed(object, slot?.object);
      if (!slot || (overload && !options.orReplace && !options.ifNotExists)) section.add({ object, origin });
      else if (options.orReplace) section.replace(slot, object);
      else if (!options.ifNotExists) throw duplicateObject(`${noun} ${nameLabel(object)}`);
      return;
    }
    if (!slot) {
      // The default schema exists without being created.
      if (subject.kind === 'schema' && edit.action === 'alter') section.add({ object, origin });
      else if (!options.ifExists) throw this.#unknown(noun, object, kinds[subject.kind].section);
      return;
    }
    if (rival) {
      throw new TrueupError('ambiguous-object', `there is more than one ${noun} ${nameLabel(object)}`, {
        hint: 'Set OBJECT_ARGUMENTS or OBJECT_TABLE, here and where each is created.',
      });
    }
    if (edit.action === 'alter') section.replace(slot, withAttributes(slot.object, subject, edit.attributes));
    else if (edit.action === 'drop') this.#drop(section, slot, subject.kind, options);
    else this.#rename(section, slot, subject.kind, edit.newName, options);
  }

  #drop(section: Section<Whole>, slot: Slot<Whole>, kind: Kind, options: EditOptions): void {
    section.remove(slot);
    if (kindNamed(kind)?.namespace === 'relation') dropDependants(this.sections, slot.object, undefined, options);
    if (kind !== 'schema' || !options.cascade) return;
    const inside = ({ schema }: { schema?: string }): boolean => schema === slot.object.name;
    for (const relation of [...this.sections.tables.objects, ...this.sections.views.objects].filter(inside)) {
      dropDependants(this.sections, relation, undefined, options);
    }
    for (const { section: name } of kindList) this.sections[name].removeWhere(inside);
  }

  #rename(section: Section<Whole>, slot: Slot<Whole>, kind: Kind, newName: string, options: EditOptions): void {
    const { object } = slot;
    const renamed = { ...object, name: newName };
    if (section.named(renamed, options, true).some((one) => isSame(one.object, renamed))) {
      throw duplicateObject(`${nounOf(kind, object)} ${nameLabel(renamed)}`);
    }
    // Nothing refers by name to an object that is on a table.
    if (kinds[kind].home === 'table') return section.replace(slot, renamed);
    // The old name lives on in SQL text: in types of columns, in bodies, in the object's own statement.
    if (kindNamed(kind)?.namespace !== 'relation') {
      throw new TrueupError('not-a-schema', `a spec cannot rename the ${nounOf(kind, object)} ${nameLabel(object)}`, {
        hint: 'Create it under its new name, and rename it in the database with "trueup run".',
      });
    }
    followRename(this.sections, { subject: { kind, object }, newName } as Rename, options);
    section.replace(slot, { ...slot.object, name: newName, renamedFrom: object.name });
  }

  #editPart(edit: Edit, subject: PartSubject, options: EditOptions): void {
    const owner =
      subject.kind === 'index'
        ? this.#indexOwner(subject, options)
        : this.sections.tables.named(subject.table, options)[0];
    if (!owner) {
      if (options.ifExists) return;
      throw subject.table.name === ''
        ? unknownObject(`index "${subject.object.name}"`, undefined, [])
        : this.#unknown('table', subject.table, 'tables');
    }
    const before = owner.object;
    if ('sql' in before) {
      const indexes = editParts(before.indexes ?? [], edit, before, options);
      owner.object = withKey(before, 'indexes', indexes.length > 0 ? indexes : undefined);
      return;
    }
    const after = (owner.object = applyEdit(before, edit, options));
    if ((subject.kind !== 'column' && subject.kind !== 'index') || edit.action === 'create') return;
    const list = subject.kind === 'column' ? 'columns' : 'indexes';
    const position = before[list].findIndex(({ name }) => sameName(name, subject.object.name, options));
    const old = before[list][position];
    if (old && edit.action === 'drop' && list === 'columns') dropDependants(this.sections, after, old.name, options);
    if (!old || edit.action !== 'rename') return;
    if (list === 'columns') {
      const rename = { subject: { ...subject, table: after, object: old }, newName: edit.newName } as Rename;
      followRename(this.sections, rename, options);
    }
    const parts = after[list].map((part, at) => (at === position ? { ...part, renamedFrom: old.name } : part));
    owner.object = { ...after, [list]: parts };
  }

  /** libgda names the table of an index that it drops only on MySQL. */
  #indexOwner({ table, object }: PartSubject, options: EditOptions): Slot<Table | View> | undefined {
    const { tables, views } = this.sections;
    if (table.name !== '') return tables.named(table, options)[0] ?? views.named(table, options)[0];
    return [...tables.slots, ...views.slots].find(
      ({ object: { schema, indexes } }) =>
        schema === table.schema && indexes?.some(({ name }) => sameName(name, object.name, options)),
    );
  }

  #unknown(noun: string, wanted: QualifiedName, section: SectionOf<Kind>): TrueupError {
    return unknownObject(`${noun} ${nameLabel(wanted)}`, wanted.name, this.sections[section].objects);
  }
}

function nounOf(kind: Kind, object: Whole): string {
  return object.kind ?? kinds[kind].noun;
}

/** For two objects of one name. What either leaves unsaid does not tell them apart. */
function isSame(a: Whole, b: Whole): boolean {
  return (['kind', 'table', 'arguments'] as const).every(
    (key) => a[key] === undefined || b[key] === undefined || a[key] === b[key],
  );
}

function isFullyNamed(a: Whole, b: Whole | undefined): boolean {
  return (a.table ?? a.arguments) !== undefined && (b?.table ?? b?.arguments) !== undefined;
}
