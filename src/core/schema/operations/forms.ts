import type { QualifiedName } from '../common.ts';
import type { Edit, Subject } from '../edit.ts';
import { kindList, type Kind } from '../kinds.ts';
import { column } from './columns.ts';
import { constraintForms, type ConstraintKind, constraintKinds } from './constraints.ts';
import { type Codec, identifier, list, record, requiredName, requiredText } from './fields.ts';
import { codecOf, operationWord } from './objects.ts';
import { index } from './table-parts.ts';
import { bareTable, tableName, wholeTable } from './tables.ts';

/** One operation type, and the edit that it says. */
export interface Form {
  readonly type: string;
  readonly action: Edit['action'];
  readonly kind: Exclude<Subject['kind'], ConstraintKind> | 'constraint';
  /** Absent for constraints, whose kind the operation itself tells. */
  readonly codec?: Codec<Subject['object']>;
  /** The keys that are carried, if not all. */
  readonly keys?: readonly string[];
  /** The table of a part. */
  readonly table?: Codec<QualifiedName>;
  readonly newName?: Codec<string>;
  /** What an alter changes, if its type says so. */
  readonly attributes?: readonly string[];
}

type Family = Pick<Form, 'kind' | 'codec' | 'table'> & {
  /** What follows CREATE_, ALTER_, DROP_ and RENAME_. */
  readonly noun: string;
  /** The keys that identify an object, besides its schema and name. */
  readonly identity?: readonly string[];
  /** The types that do not follow from the noun. Null for an action that SQL lacks. */
  readonly operations?: Partial<Record<Edit['action'], string | null>>;
  /** What else departs from the pattern. */
  readonly except?: Partial<Record<Edit['action'], Partial<Form>>>;
};

const departures: Partial<Record<Kind, Family['except']>> = {
  table: { create: { codec: wholeTable } },
  view: { drop: { keys: ['schema', 'name', 'materialized'] }, rename: { keys: ['schema', 'name', 'materialized'] } },
  sqlObject: { rename: { newName: requiredName('OBJECT_NEW_NAME') } },
  grant: { drop: { keys: undefined } },
};

const families: readonly Family[] = [
  ...kindList.map((entry) => {
    const { kind, noun, identity, operations } = entry;
    return { kind, noun: operationWord(noun), codec: codecOf(entry), identity, operations, except: departures[kind] };
  }),
  {
    kind: 'column',
    noun: 'COLUMN',
    codec: column,
    table: tableName,
    except: { create: { type: 'ADD_COLUMN' }, rename: { keys: undefined, newName: requiredName('COLUMN_NAME_NEW') } },
  },
  { kind: 'constraint', noun: 'CONSTRAINT', table: tableName, except: { create: { type: 'ADD_CONSTRAINT' } } },
  {
    kind: 'index',
    noun: 'INDEX',
    codec: index,
    table: record<QualifiedName>({ schema: identifier('TABLE_SCHEMA'), name: requiredName('INDEX_ON_TABLE') }),
    except: { rename: { newName: requiredName('INDEX_NAME_NEW') } },
  },
];

const editForms = families.flatMap(({ noun, identity = [], operations = {}, except = {}, ...common }) =>
  (['create', 'alter', 'drop', 'rename'] as const).flatMap((action): Form[] => {
    if (operations[action] === null) return [];
    const keys = action === 'drop' || action === 'rename' ? ['schema', 'name', ...identity] : undefined;
    const newName = action === 'rename' ? requiredName(`${noun}_NEW_NAME`) : undefined;
    const type = operations[action] ?? `${action.toUpperCase()}_${noun}`;
    return [{ type, action, ...common, keys, newName, ...except[action] }];
  }),
);

/** libgda's own types. They are only read, as ALTER_TABLE and ALTER_COLUMN say the same on every engine. */
const commentForms: readonly Form[] = [
  { type: 'COMMENT_TABLE', action: 'alter', kind: 'table', codec: bareTable, attributes: ['comment'] },
  { type: 'COMMENT_COLUMN', action: 'alter', kind: 'column', codec: column, table: tableName, attributes: ['comment'] },
];

const byType = new Map([...editForms, ...commentForms].map((form) => [form.type, form]));

const byEdit = new Map(
  editForms.flatMap((form) =>
    (form.kind === 'constraint' ? constraintKinds : [form.kind]).map((kind) => [`${form.action} ${kind}`, form]),
  ),
);

export function formOfType(type: string): Form | undefined {
  return byType.get(type);
}

export function formOfEdit({ action, subject }: Edit): Form | undefined {
  return byEdit.get(`${action} ${subject.kind}`);
}

/** What an alter of this subject may name. */
export function alterableAttributes(subject: Subject): readonly string[] {
  const codec = byEdit.get(`alter ${subject.kind}`)?.codec ?? constraintForms[subject.kind as ConstraintKind].codec;
  return codec.attributes ?? [];
}

export const changedAttributes = list('CHANGES_S', requiredText('ATTRIBUTE'));
