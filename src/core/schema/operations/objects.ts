import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import type { QualifiedName } from '../common.ts';
import type {
  Attribute,
  Domain,
  Enum,
  Extension,
  Grant,
  Namespace,
  Policy,
  Sequence,
  UserType,
  View,
  ViewColumn,
} from '../objects.ts';
import { type SqlObject, type SqlObjectKind, sqlObjectSections } from '../sql-object.ts';
import { columnList, defaultValue } from './columns.ts';
import {
  type Codec,
  type Fields,
  flag,
  identifier,
  keyword,
  label,
  list,
  optionalList,
  plain,
  record,
  requiredName,
  requiredText,
  sql,
  whenSet,
} from './fields.ts';
import { annotated, OptionCodec } from './options.ts';
import { check, index } from './table-parts.ts';

function named(prefix: string): Fields<QualifiedName & { comment?: string }> {
  return {
    schema: identifier(`${prefix}_SCHEMA`),
    name: requiredName(`${prefix}_NAME`),
    comment: plain(`${prefix}_COMMENT`),
  };
}

export const namespace = annotated<Namespace>(new OptionCodec('namespace'), {
  name: requiredName('SCHEMA_NAME'),
  comment: plain('SCHEMA_COMMENT'),
});

export const extension = annotated<Extension>(new OptionCodec('extension'), {
  ...named('EXTENSION'),
  version: plain('EXTENSION_VERSION'),
});

export const enumType = annotated<Enum>(new OptionCodec('enum'), {
  ...named('ENUM'),
  values: list('VALUES_S', requiredText('VALUE')),
});

export const domain = annotated<Domain>(new OptionCodec('domain'), {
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

export const userType = annotated<UserType>(new OptionCodec('type'), {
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

export const view = annotated<View, 'renamedFrom'>(new OptionCodec('view', ['renamedFrom']), {
  ...named('VIEW'),
  sql: requiredText('VIEW_DEF'),
  columns: {
    ...viewColumns,
    read(values, scope, provider) {
      const columns = viewColumns.read(values, scope, provider);
      return columns.length > 0 ? columns : undefined;
    },
  },
  materialized: flag('VIEW_MATERIALIZED'),
  checkOption: keyword('VIEW_CHECK_OPTION'),
  indexes: optionalList('INDEXES_S', index),
});

export const policy = annotated<Policy>(new OptionCodec('policy'), {
  ...named('POLICY'),
  schema: identifier('TABLE_SCHEMA'),
  table: requiredName('TABLE_NAME'),
  command: keyword('POLICY_COMMAND'),
  restrictive: flag('POLICY_RESTRICTIVE'),
  roles: optionalList('ROLES_S', requiredName('ROLE')),
  using: sql('POLICY_USING'),
  check: sql('POLICY_CHECK'),
});

const objectKind = requiredText('OBJECT_KIND');
const SQL_OBJECT_KINDS = Object.keys(sqlObjectSections) as readonly SqlObjectKind[];

function sqlObjectKind(text: string): SqlObjectKind {
  const word = text.replace(/[\s_]/g, '').toLowerCase();
  const kind = SQL_OBJECT_KINDS.find((known) => known.toLowerCase() === word);
  if (kind) return kind;
  throw new TrueupError('invalid-value', `OBJECT_KIND cannot be "${text}"`, {
    hint: didYouMean(text, SQL_OBJECT_KINDS) ?? `Use one of ${SQL_OBJECT_KINDS.join(', ')}.`,
  });
}

export const sqlObject = annotated<SqlObject>(new OptionCodec('sqlObject'), {
  kind: { ...objectKind, read: (...from) => sqlObjectKind(objectKind.read(...from)) },
  ...named('OBJECT'),
  table: identifier('OBJECT_TABLE'),
  arguments: plain('OBJECT_ARGUMENTS'),
  sql: requiredText('OBJECT_SQL'),
});

function lowerCase(text: Codec<string>): Codec<string> {
  return { ...text, read: (...from) => text.read(...from).toLowerCase() };
}

const privilege = lowerCase(requiredText('PRIVILEGE'));

export const grant = record<Grant>({
  on: lowerCase(objectKind),
  schema: identifier('OBJECT_SCHEMA'),
  name: identifier('OBJECT_NAME'),
  arguments: plain('OBJECT_ARGUMENTS'),
  column: identifier('COLUMN_NAME'),
  defaultFor: identifier('DEFAULT_FOR'),
  to: requiredName('GRANTEE'),
  privileges: list('PRIVILEGES_S', privilege),
  grantable: optionalList('GRANTABLE_S', privilege),
});
