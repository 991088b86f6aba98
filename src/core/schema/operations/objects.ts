import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import type { QualifiedName } from '../common.ts';
import { sqlKinds, type Kind, type KindEntry, type KindField, type KindWith } from '../kinds.ts';
import type { Attribute, Domain, Grant, ObjectOf, Sequence, UserType, View, ViewColumn } from '../objects.ts';
import { type SqlObject, type SqlObjectKind } from '../sql-object.ts';
import { columnList, defaultValue } from './columns.ts';
import {
  flag,
  identifier,
  keyword,
  label,
  list,
  mapField,
  mapRead,
  optionalList,
  plain,
  record,
  requiredName,
  requiredText,
  sql,
  whenSet,
  type Codec,
  type Field,
  type Fields,
} from './fields.ts';
import { annotated, OptionCodec } from './options.ts';
import { check, index } from './table-parts.ts';
import { bareTable } from './tables.ts';

/** A noun as the names of operation types and their parameters have it. */
export function operationWord(noun: string): string {
  return noun.toUpperCase().replaceAll(' ', '_');
}

function named(prefix: string): Fields<QualifiedName & { comment?: string }> {
  return {
    schema: identifier(`${prefix}_SCHEMA`),
    name: requiredName(`${prefix}_NAME`),
    comment: plain(`${prefix}_COMMENT`),
  };
}

function fieldCodec(field: KindField): Field<unknown> {
  const [id, item = '', value = ''] = field.path;
  const listOf = field.required ? list : optionalList;
  switch (field.type) {
    case 'name':
      return field.required ? requiredName(id) : identifier(id);
    case 'text':
      return field.required ? requiredText(id) : plain(id);
    case 'condition':
      return sql(id);
    case 'flag':
      return flag(id);
    case 'choice':
      return keyword(id);
    case 'names':
      return listOf(id, requiredName(item));
    case 'list':
      return listOf(id, requiredText(item));
    case 'map':
    case 'multimap':
      return mapField(id, item, value, field.type === 'multimap');
  }
}

function codecOfFields({ kind, noun, home, fields = {} }: KindEntry): Codec<ObjectOf<Kind>> {
  const { schema, ...common } = named(operationWord(noun));
  const own = Object.entries(fields).map(([key, field]) => [key, fieldCodec(field)] as const);
  return annotated<object>(new OptionCodec(kind), {
    ...(home !== 'database' && { schema: home === 'table' ? identifier('TABLE_SCHEMA') : schema }),
    ...common,
    ...Object.fromEntries(own),
  }) as Codec<ObjectOf<Kind>>;
}

const domain = annotated<Domain>(new OptionCodec('domain'), {
  ...named('DOMAIN'),
  type: requiredText('DOMAIN_TYPE'),
  notNull: flag('DOMAIN_NNUL'),
  default: defaultValue('DOMAIN_DEFAULT'),
  collation: label('DOMAIN_COLLATE'),
  checks: list('CHECKS_S', check),
});

const columnHeading = { name: requiredName('COLUMN_NAME'), comment: plain<string>('COLUMN_COMMENT') };

const attributes = list(
  'FIELDS_A',
  record<Attribute>({ ...columnHeading, type: requiredText('COLUMN_TYPE'), collation: label('COLUMN_COLLATE') }),
);

const userType = annotated<UserType>(new OptionCodec('type'), {
  ...named('TYPE'),
  // A composite type may have no attributes.
  attributes: {
    ...attributes,
    read: (values, scope, provider) =>
      values.TYPE_RANGE || !scope.stored.has('FIELDS_A') ? undefined : attributes.read(values, scope, provider),
  },
  range: sql('TYPE_RANGE'),
});

export const sequence = annotated<Sequence, 'renamedFrom'>(new OptionCodec('sequence', ['renamedFrom']), {
  ...named('SEQUENCE'),
  type: sql('SEQUENCE_TYPE'),
  start: sql('SEQUENCE_START'),
  increment: sql('SEQUENCE_INCREMENT'),
  min: sql('SEQUENCE_MIN'),
  max: sql('SEQUENCE_MAX'),
  cache: sql('SEQUENCE_CACHE'),
  cycle: plain('SEQUENCE_CYCLE'),
  ownedBy: whenSet('OWNER_TABLE', record({ table: requiredName('OWNER_TABLE'), column: requiredName('OWNER_COLUMN') })),
});

const viewColumns = columnList<ViewColumn>(record(columnHeading), new OptionCodec('viewColumn'));

const view = annotated<View, 'renamedFrom'>(new OptionCodec('view', ['renamedFrom']), {
  ...named('VIEW'),
  sql: requiredText('VIEW_DEF'),
  columns: mapRead(viewColumns, (columns) => (columns.length > 0 ? columns : undefined)),
  materialized: flag('VIEW_MATERIALIZED'),
  checkOption: keyword('VIEW_CHECK_OPTION'),
  indexes: optionalList('INDEXES_S', index),
});

const objectKind = requiredText('OBJECT_KIND');
const SQL_OBJECT_KINDS = Object.keys(sqlKinds) as readonly SqlObjectKind[];

function sqlObjectKind(text: string): SqlObjectKind {
  const word = text.replace(/[\s_]/g, '').toLowerCase();
  const kind = SQL_OBJECT_KINDS.find((known) => known.toLowerCase() === word);
  if (kind) return kind;
  throw new TrueupError('invalid-value', `OBJECT_KIND cannot be "${text}"`, {
    hint: didYouMean(text, SQL_OBJECT_KINDS) ?? `Use one of ${SQL_OBJECT_KINDS.join(', ')}.`,
  });
}

const sqlObject = annotated<SqlObject>(new OptionCodec('sqlObject'), {
  kind: mapRead(objectKind, sqlObjectKind),
  ...named('OBJECT'),
  table: identifier('OBJECT_TABLE'),
  arguments: plain('OBJECT_ARGUMENTS'),
  sql: requiredText('OBJECT_SQL'),
});

const privilege = mapRead(requiredText('PRIVILEGE'), (word) => word.toLowerCase());

const grant = record<Omit<Grant, 'extension'>>({
  on: mapRead(objectKind, (word) => word.toLowerCase()),
  schema: identifier('OBJECT_SCHEMA'),
  name: identifier('OBJECT_NAME'),
  arguments: plain('OBJECT_ARGUMENTS'),
  column: identifier('COLUMN_NAME'),
  defaultFor: identifier('DEFAULT_FOR'),
  to: requiredName('GRANTEE'),
  privileges: list('PRIVILEGES_S', privilege),
  grantable: optionalList('GRANTABLE_S', privilege),
});

const nested: { readonly [K in Exclude<Kind, KindWith<'fields'>>]: Codec<ObjectOf<K>> } = {
  domain,
  type: userType,
  sequence,
  table: bareTable,
  view,
  sqlObject,
  grant,
};

/** How operations carry an object of this kind. */
export function codecOf(entry: KindEntry): Codec<ObjectOf<Kind>> {
  return entry.fields ? codecOfFields(entry) : nested[entry.kind as keyof typeof nested];
}
