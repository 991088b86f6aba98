import fc from 'fast-check';
import { optionTables } from '../../../../src/core/schema/options/engine-options.ts';
import { sqlKinds } from '../../../../src/core/schema/kinds.ts';

const { constant, constantFrom: oneOf } = fc;
const awkward = oneOf(
  'Aa',
  'select',
  'a b',
  '"q"',
  '`t`',
  '[b]',
  'a.b',
  'é',
  ' x ',
  'null',
  '007',
  'a\r\nb',
  '<&>',
  '#: x',
);
export const name = fc.oneof(
  fc.stringMatching(/^[a-z]{1,6}$/),
  awkward,
  fc.string({ unit: 'binary', minLength: 1, maxLength: 4 }),
);
const text = fc.oneof(name, constant(''));
const sql = name.map((word) => `f(${word}) `);
const yes = constant(true);
const list = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const named = (item, minLength = 0) => fc.uniqueArray(item, { minLength, maxLength: 3, selector: (one) => one.name });
const object = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });

function optionValue({ type, values }) {
  if (type === 'choice') return oneOf(...values);
  if (type === 'map') return fc.dictionary(name, text, { maxKeys: 2, noNullPrototype: true });
  return { boolean: fc.boolean(), list: list(text), text: fc.oneof(text, fc.nat().map(String)) }[type];
}

/** Most objects have no options, as only those take libgda's short forms. */
function annotated(owner, required, optional = {}) {
  const engines = Object.entries(optionTables).flatMap(([engine, table]) => {
    const options = Object.entries(table[owner] ?? {}).map(([key, option]) => [key, optionValue(option)]);
    const some = object({}, Object.fromEntries(options)).filter((values) => Object.keys(values).length > 0);
    return options.length > 0 ? [[engine, some]] : [];
  });
  const extras = { comment: text, dependsOn: list(name), ...Object.fromEntries(engines) };
  return fc.oneof(object(required), object(required, optional), object(required, { ...optional, ...extras }));
}

const qualified = { schema: name };
const renamable = { renamedFrom: name };
const deferrable = oneOf('immediate', 'deferred');
const action = oneOf('no action', 'restrict', 'cascade', 'set null', 'set default');
const preset = fc.oneof(object({ literal: text }), object({ sql }));
const partDetails = {
  order: oneOf('asc', 'desc'),
  nulls: oneOf('first', 'last'),
  length: fc.nat(99),
  collation: name,
  opclass: sql,
};
const keyPart = fc.oneof(object({ name }), object({ name }, partDetails), object({ sql }, partDetails));
const keyOf = (columns) => annotated('key', { columns }, { name, include: list(name, 1), deferrable });

export const parts = {
  column: annotated(
    'column',
    { name, type: oneOf('', 'int', 'numeric(10,2)') },
    {
      notNull: yes,
      default: preset,
      autoIncrement: yes,
      generated: object({ sql }, { stored: fc.boolean() }),
      collation: name,
      check: sql,
      backfill: sql,
      using: sql,
      usingFrom: fc.uniqueArray(
        fc.record({ from: oneOf('', 'int', 'numeric(10,2)'), sql }, { noNullPrototype: true }),
        { minLength: 1, selector: ({ from }) => from },
      ),
      ...renamable,
    },
  ),
  primaryKey: keyOf(list(keyPart, 1)),
  unique: keyOf(list(keyPart, 1)),
  check: annotated('check', { sql }, { name }),
  foreignKey: annotated(
    'foreignKey',
    {
      columns: fc.array(name, { minLength: 2, maxLength: 2 }),
      references: object({ table: name }, { ...qualified, columns: fc.array(name, { minLength: 2, maxLength: 2 }) }),
    },
    { name, onDelete: action, onUpdate: action, match: oneOf('simple', 'full', 'partial'), deferrable },
  ),
  exclusion: annotated('exclusion', { sql }, { name }),
  index: annotated(
    'index',
    { name, columns: list(keyPart, 1) },
    { unique: yes, method: oneOf('btree', 'fulltext', 'spatial'), include: list(name, 1), where: sql, ...renamable },
  ),
};

const cells = list(fc.tuple(name, fc.option(text)));
const rows = fc.oneof(
  object({ file: name }, { key: list(name, 1) }),
  object({ values: list(cells, 1) }, { complete: fc.boolean() }),
);

const table = named(parts.column, 1).chain((columns) => {
  const own = fc.shuffledSubarray(
    columns.map((column) => ({ name: column.name })),
    { minLength: 1 },
  );
  const key = fc.oneof(keyOf(own), keyOf(own), parts.unique);
  const lists = { checks: list(parts.check), foreignKeys: list(parts.foreignKey), exclusions: list(parts.exclusion) };
  const required = { name, columns: constant(columns), uniques: list(key), ...lists, indexes: list(parts.index) };
  return annotated('table', required, { primaryKey: key, rows, ...qualified, ...renamable });
});

const number = fc.bigInt().map(String);
const privileges = fc.subarray(['select', 'insert', 'execute'], { minLength: 1 });

export const wholes = {
  schema: annotated('schema', { name }),
  extension: annotated('extension', { name }, { ...qualified, version: oneOf('1.10') }),
  enum: annotated('enum', { name, values: list(text) }, qualified),
  domain: annotated(
    'domain',
    { name, type: sql, checks: list(parts.check) },
    { ...qualified, notNull: yes, default: preset, collation: name },
  ),
  type: fc.oneof(
    annotated('type', { name, range: sql }, qualified),
    annotated(
      'type',
      { name, attributes: list(object({ name, type: sql }, { collation: name, comment: text })) },
      qualified,
    ),
  ),
  sequence: annotated(
    'sequence',
    { name },
    {
      ...Object.fromEntries(['start', 'increment', 'min', 'max', 'cache'].map((key) => [key, number])),
      type: sql,
      cycle: fc.boolean(),
      ownedBy: object({ table: name, column: name }),
      ...qualified,
      ...renamable,
    },
  ),
  table,
  view: annotated(
    'view',
    { name, sql },
    {
      columns: named(annotated('viewColumn', { name }), 1),
      materialized: yes,
      checkOption: oneOf('local', 'cascaded'),
      indexes: list(parts.index, 1),
      ...qualified,
      ...renamable,
    },
  ),
  sqlObject: annotated(
    'sqlObject',
    { kind: oneOf(...Object.keys(sqlKinds)), name, sql },
    { ...qualified, table: name, arguments: text },
  ),
  policy: annotated(
    'policy',
    { name, table: name },
    { ...qualified, command: oneOf('all', 'select'), restrictive: yes, roles: list(name, 1), using: sql, check: sql },
  ),
  textSearchDictionary: annotated(
    'textSearchDictionary',
    { name, template: name },
    { ...qualified, options: fc.dictionary(oneOf('language', 'a.b'), text, { minKeys: 1, noNullPrototype: true }) },
  ),
  textSearchConfiguration: annotated(
    'textSearchConfiguration',
    { name },
    {
      ...qualified,
      parser: name,
      copy: name,
      mappings: fc.dictionary(oneOf('word', 'url, host'), list(name), { minKeys: 1, noNullPrototype: true }),
    },
  ),
  grant: object(
    { on: oneOf('table', 'functions'), to: name, privileges: fc.oneof(privileges, constant([])) },
    { ...qualified, name, arguments: text, column: name, defaultFor: name, grantable: privileges },
  ),
};

export const tableName = object({ name }, qualified);

export const schema = object(
  {
    schemas: named(wholes.schema),
    extensions: named(wholes.extension),
    enums: named(wholes.enum),
    domains: named(wholes.domain),
    types: named(wholes.type),
    sequences: named(wholes.sequence),
    tables: named(wholes.table),
    views: named(wholes.view),
    sqlObjects: named(wholes.sqlObject),
    policies: named(wholes.policy),
  },
  {
    textSearchDictionaries: named(wholes.textSearchDictionary),
    textSearchConfigurations: named(wholes.textSearchConfiguration),
    grants: fc.uniqueArray(wholes.grant, { maxLength: 2, selector: ({ to }) => to }),
  },
);
