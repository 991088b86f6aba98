import {
  annotations,
  choice,
  columnList,
  columnName,
  comment,
  dictionary,
  explicitFlag,
  type Fields,
  flag,
  integer,
  list,
  listed,
  name,
  oneOrList,
  optional,
  qualifiedName,
  renamedFrom,
  required,
  sql,
  struct,
  text,
} from './shape.ts';

export const defaultValue = struct(
  'default',
  {
    literal: optional(text, "The value itself, which is quoted as the column's type needs."),
    sql: optional(sql, 'An expression, such as CURRENT_TIMESTAMP.'),
  },
  { shorthand: { text: 'literal' }, either: ['literal', 'sql'] },
);

const keyPart = struct(
  'key part',
  {
    name: optional(columnName, 'A column.'),
    sql: optional(sql, 'An expression.'),
    order: optional(choice('asc', 'desc'), 'The sort order.'),
    nulls: optional(choice('first', 'last'), 'Where nulls sort.'),
    length: optional(integer, 'The length of the indexed prefix.'),
    collation: optional(text, 'The collation that orders it.'),
    opclass: optional(text, 'The operator class, with its parameters if it has any.'),
  },
  { shorthand: { text: 'name' }, either: ['name', 'sql'] },
);

const constraintName = optional(
  name,
  "Without one it gets the engine's default name, and matches any equal constraint.",
);
const include = optional(list(name), 'Columns that are stored in the index but are no part of its key.');
const deferrable = optional(
  choice('immediate', 'deferred'),
  'Makes it deferrable, and says when it is checked at first.',
);
const action = choice('no action', 'restrict', 'cascade', 'set null', 'set default');

const referentialRules: Fields = {
  onDelete: optional(action, 'What deleting the referenced row does.'),
  onUpdate: optional(action, 'What changing the referenced key does.'),
  match: optional(choice('simple', 'full', 'partial'), 'How nulls in the key are matched.'),
  deferrable,
};

const referenceTarget: Fields = {
  schema: optional(name, "The other table's schema. Default: the connection's."),
  table: required(name, 'The other table.'),
};

const external = optional(flag, 'Says that the spec does not describe what this refers to.');

const key = struct(
  'key',
  {
    name: constraintName,
    columns: required(columnList(keyPart), 'Its columns, in order.'),
    include,
    deferrable,
    ...annotations('key'),
  },
  { shorthand: { text: 'columns', list: 'columns' } },
);

export const check = struct(
  'check',
  { name: constraintName, sql: required(sql, 'The condition that every row meets.'), ...annotations('check') },
  { shorthand: { text: 'sql' } },
);

const foreignKey = struct('foreign key', {
  name: constraintName,
  columns: required(columnList(columnName), 'The columns of this table.'),
  references: required(
    struct(
      'reference',
      { ...referenceTarget, columns: optional(columnList(columnName), 'Default: its primary key.'), external },
      { shorthand: { text: 'table' } },
    ),
    'The table and columns that it points to.',
  ),
  ...referentialRules,
  ...annotations('foreignKey'),
});

const columnReference = struct(
  'column reference',
  {
    ...referenceTarget,
    column: optional(columnName, 'Default: its primary key.'),
    ...referentialRules,
    name: constraintName,
    external,
  },
  { shorthand: { text: 'table' } },
);

const exclusion = struct('exclusion', {
  name: constraintName,
  sql: required(sql, 'All that follows EXCLUDE, such as USING gist (room WITH =, during WITH &&).'),
  ...annotations('exclusion'),
});

export const index = struct('index', {
  name: required(name, 'The exact name.'),
  renamedFrom,
  columns: required(columnList(keyPart), 'Its columns and expressions, in order.'),
  unique: optional(flag, 'Whether two rows may not have the same key.'),
  method: optional(name, 'Such as btree, hash, gin, fulltext or spatial.'),
  include,
  where: optional(sql, 'The condition of a partial index.'),
  ...annotations('index'),
});

const generated = struct(
  'generated column',
  {
    sql: required(sql, 'The expression that computes it.'),
    stored: optional(explicitFlag, 'Whether it is stored rather than computed on reading.'),
  },
  { shorthand: { text: 'sql' } },
);

const conversion = struct(
  'conversion',
  {
    from: optional(text, 'The former type. Without it, the SQL acts only where the rows leave no doubt.'),
    sql: required(sql, 'The new value, from the old one under any of its names.'),
  },
  { shorthand: { text: 'sql' } },
);

const column = struct('column', {
  name: required(columnName, 'The exact name.'),
  type: required(text, 'A type of the engine, or a portable one. Inside { }, quote one that has a comma.'),
  notNull: optional(explicitFlag, 'Whether NULL is refused.'),
  primaryKey: optional(flag, 'Makes it the primary key, or with other such columns a part of it.'),
  autoIncrement: optional(flag, 'Whether the engine numbers new rows.'),
  unique: optional(flag, 'Gives it a unique constraint of its own.'),
  default: optional(defaultValue, 'A literal value, or { sql: expression }.'),
  generated: optional(generated, 'Computes it from other columns.'),
  collation: optional(text, 'The collation that compares its text.'),
  check: optional(sql, 'A condition on its value.'),
  references: optional(columnReference, 'Makes it a foreign key.'),
  renamedFrom,
  backfill: optional(sql, 'SQL that gives a value to rows that would have none.'),
  using: optional(oneOrList(conversion), 'SQL that converts the old value: { from, sql }, or a list of those.'),
  ...annotations('column'),
});

const rows = struct(
  'reference data',
  {
    file: optional(name, 'A CSV, JSON or libgda XML file, relative to this one.'),
    encoding: optional(name, 'The encoding of that file, such as windows-1252. Default: UTF-8 or UTF-16.'),
    key: optional(columnList(columnName), 'The columns that identify a row. Default: the primary key.'),
    complete: optional(flag, 'Whether rows that are not listed are deleted.'),
    values: optional(list(dictionary({ kind: 'text', form: 'cell' })), 'Rows, each a mapping of column to value.'),
  },
  { shorthand: { text: 'file', list: 'values' } },
);

export const table = struct('table', {
  ...qualifiedName,
  renamedFrom,
  comment,
  columns: listed(column, 'Its columns, in order.'),
  primaryKey: optional(key, 'A list of columns, or { name, columns }.'),
  uniques: listed(key, 'Unique constraints.'),
  checks: listed(check, 'Check constraints.'),
  foreignKeys: listed(foreignKey, 'Foreign keys.'),
  exclusions: listed(exclusion, 'Exclusion constraints.'),
  indexes: listed(index, 'Indexes.'),
  ...annotations('table'),
  rows: optional(rows, 'Rows that the table must hold.'),
});
