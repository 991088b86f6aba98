import { kindList, sqlKinds, type Kind, type KindEntry, type KindWith } from '../../core/schema/kinds.ts';
import { plural } from '../../support/words.ts';
import {
  annotations,
  choice,
  columnName,
  comment,
  engineOptions,
  explicitFlag,
  flag,
  integer,
  list,
  listed,
  name,
  optional,
  qualifiedName,
  renamedFrom,
  required,
  sql,
  struct,
  text,
  valueShape,
  type Field,
  type Struct,
} from './shape.ts';
import { check, defaultValue, index, table } from './table-shapes.ts';

const byName = { shorthand: { text: 'name' } };
const exactName = required(name, 'The exact name.');
const collation = optional(text, 'The collation that compares its text.');

const domain = struct('domain', {
  ...qualifiedName,
  type: required(name, 'The type that it restricts.'),
  notNull: optional(flag, 'Whether NULL is refused.'),
  default: optional(defaultValue, 'A literal value, or { sql: expression }.'),
  collation,
  checks: listed(check, 'Conditions on VALUE.'),
  ...annotations('domain'),
});

const attribute = struct('attribute', { name: exactName, type: required(name, 'Its type.'), collation, comment });

const userType = struct(
  'type',
  {
    ...qualifiedName,
    attributes: optional(list(attribute), 'The fields of a composite type.'),
    range: optional(sql, 'What stands in the parentheses of AS RANGE, such as subtype = float8.'),
    ...annotations('type'),
  },
  { either: ['attributes', 'range'] },
);

const sequence = struct(
  'sequence',
  {
    ...qualifiedName,
    renamedFrom,
    type: optional(name, 'Its integer type.'),
    start: optional(integer, 'The first value.'),
    increment: optional(integer, 'The step between values.'),
    min: optional(integer, 'The lowest value.'),
    max: optional(integer, 'The highest value.'),
    cache: optional(integer, 'How many values are reserved at a time.'),
    cycle: optional(flag, 'Whether it starts again after its last value.'),
    ownedBy: optional(
      struct('owner', {
        table: required(name, "A table in the sequence's schema."),
        column: required(name, 'A column of that table.'),
      }),
      'The column that it is dropped with.',
    ),
    ...annotations('sequence'),
  },
  byName,
);

const view = struct('view', {
  ...qualifiedName,
  renamedFrom,
  comment,
  materialized: optional(flag, 'Whether its rows are stored.'),
  columns: optional(
    list(
      struct('view column', { name: required(columnName, 'The exact name.'), ...annotations('viewColumn') }, byName),
    ),
    "Names for the query's first columns, in order.",
  ),
  checkOption: optional(choice('local', 'cascaded'), 'Refuses writes of rows that the view would not show.'),
  sql: required(sql, 'The query alone, without CREATE VIEW.'),
  indexes: optional(list(index), 'The indexes of a materialized view.'),
  ...annotations('view'),
});

const sqlObject = struct('SQL object', {
  ...qualifiedName,
  table: optional(name, 'What a trigger or a rule is on. Default: what the statement says.'),
  arguments: optional(text, 'The argument types that tell overloads apart. Default: what the statement says.'),
  ...annotations('sqlObject'),
  sql: required(sql, 'The whole CREATE statement.'),
});

const grant = struct('grant', {
  on: required(name, 'The kind of object: table, sequence, function and so on. For default privileges, the plural.'),
  schema: optional(name, "The object's schema."),
  name: optional(name, 'The object. Left out for default privileges.'),
  arguments: optional(text, "A routine's argument types."),
  column: optional(name, 'Limits it to one column.'),
  defaultFor: optional(name, 'Makes it a default privilege, on objects that this role creates.'),
  to: required(name, 'A role, or public.'),
  privileges: required(list(name), 'All that the role may do. An empty list takes a default away.'),
  grantable: optional(list(name), 'Those privileges that the role may pass on.'),
});

const nested: Readonly<Record<Exclude<Kind, KindWith<'fields'>>, Struct>> = {
  domain,
  type: userType,
  sequence,
  table,
  view,
  sqlObject,
  grant,
};

/** The shape of one object of a kind. */
function shapeOf({ kind, noun, home, repeatable, fields }: KindEntry): Struct {
  if (!fields) return nested[kind as keyof typeof nested];
  const own = Object.entries(fields).map(
    ([key, field]) => [key, (field.required ? required : optional)(valueShape(field), field.about)] as const,
  );
  const naming = home === 'database' ? { name: exactName } : qualifiedName;
  return struct(noun, { ...naming, ...Object.fromEntries(own), ...annotations(kind) }, repeatable && byName);
}

function sectionsOf(entry: KindEntry): [section: string, field: Field][] {
  if (entry.kind === 'sqlObject') {
    return Object.values(sqlKinds).map(({ section, noun }) => [
      section,
      optional(list(sqlObject), `The ${plural(noun)}, each with its whole CREATE statement.`),
    ]);
  }
  const { section, noun, feature = plural(noun), about = `The ${feature}.`, onlyWhenStated } = entry;
  const field = onlyWhenStated
    ? optional(list(shapeOf(entry)), `${about} They are managed only when this list is there, even if it is empty.`)
    : listed(shapeOf(entry), about);
  return [[section, field]];
}

/** The schema form of a document. */
export const specShape = struct('spec', {
  version: required({ kind: 'text', form: 'version' }, 'The version of this format: 1.'),
  variables: optional(explicitFlag, 'Set to false to read ##name::type as ordinary text.'),
  ...engineOptions('spec'),
  ...Object.fromEntries(kindList.flatMap(sectionsOf)),
});
