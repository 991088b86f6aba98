import fc from 'fast-check';
import { optionTables } from '../../src/core/schema/options/engine-options.ts';
import { sqlKinds } from '../../src/core/schema/kinds.ts';

// Written from the model's types rather than from the spec's shapes, so that a key which the shapes lack shows up.

const AWKWARD = [
  ...['no', 'null', 'NULL', '~', '007', '1.10', '1e3', '0x1F', '2024-01-05', '12:30', 'true', '-1', '.inf', '<<', '='],
  ...['__proto__', 'constructor', 'a', 'A', 'con', '../up', 'é', 'e\u0301', '😀', '---', '...', 'a.b', 'numeric(10,2)'],
  ...[
    ' ',
    '\t',
    '\n',
    '\r\n',
    '\r',
    '\n\n',
    ' #',
    ': ',
    '- ',
    '"',
    "'",
    '\\',
    '{',
    '}',
    '[',
    ']',
    ',',
    '|',
    '>',
    '*',
    '&',
  ],
  ...['!', '%', '@', '`', '?', '\x07', '\x7f', '\x85', '\xa0', '\u2028', '\ufeff', '\ud800', '##x::int', ' ##y::text'],
  ...['now()', 'CURRENT_TIMESTAMP', 'SELECT "a", \'b\' FROM somewhere WHERE this_is_long_enough = "to be block text"'],
];

const piece = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...AWKWARD) },
  fc.string({ unit: 'binary', maxLength: 4 }),
);
export const text = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
const name = text.map((value) => value.replaceAll('\0', '') || 'x');
const sql = name.filter((value) => /\S/.test(value));
const yes = fc.constant(true);
const integer = fc.bigInt(-(2n ** 63n), 2n ** 63n).map(String);
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const named = (item) => fc.uniqueArray(item, { maxLength: 4, selector: (object) => object.name });
const record = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });
/** Half of the time with none of the optional keys, as shorthands need. */
const oftenBare = (required, optional) => fc.oneof(record(required), record(required, optional));
const map = (value) => few(fc.tuple(name, value)).map(Object.fromEntries);

function annotations(owner) {
  const valueOf = ({ type, values }) =>
    type === 'choice'
      ? fc.constantFrom(...values)
      : { text, boolean: fc.boolean(), list: few(text), map: map(text) }[type];
  const engines = Object.entries(optionTables).map(([engine, table]) => {
    const options = Object.entries(table[owner] ?? {}).map(([key, option]) => [key, valueOf(option)]);
    return [engine, record({}, Object.fromEntries(options))];
  });
  return { comment: text, dependsOn: few(name), ...Object.fromEntries(engines) };
}

const columnName = fc.oneof({ weight: 3, arbitrary: fc.constantFrom('a', 'b', 'c') }, name);
const type = fc.oneof(fc.constantFrom('int', 'timestamp', 'boolean', 'json', 'numeric(10,2)'), name);
const defaultValue = fc.oneof(record({ literal: text }), record({ sql }));
const deferrable = fc.constantFrom('immediate', 'deferred');
const action = fc.constantFrom('no action', 'restrict', 'cascade', 'set null', 'set default');
const partOptions = {
  order: fc.constantFrom('asc', 'desc'),
  nulls: fc.constantFrom('first', 'last'),
  length: fc.integer({ min: 1, max: 3000 }),
  collation: text,
  opclass: text,
};
const parts = few(
  fc.oneof(record({ name: columnName }), oftenBare({ name }, partOptions), oftenBare({ sql }, partOptions)),
  1,
);
const key = oftenBare({ columns: parts }, { name, include: few(name), deferrable, ...annotations('key') });
const check = oftenBare({ sql }, { name, ...annotations('check') });
const index = record(
  { name, columns: parts },
  {
    unique: yes,
    method: fc.constant('gin'),
    include: few(name),
    where: sql,
    renamedFrom: name,
    ...annotations('index'),
  },
);
const references = oftenBare({ table: columnName }, { schema: name, columns: few(columnName, 1) });
const rules = { onDelete: action, onUpdate: action, match: fc.constantFrom('simple', 'full', 'partial'), deferrable };
const foreignKey = fc.oneof(
  record({ columns: fc.tuple(columnName), references }, rules),
  record({ columns: few(columnName, 1), references }, { name, ...rules, ...annotations('foreignKey') }),
);
const column = oftenBare(
  { name: columnName, type: fc.oneof(type, fc.constant('')) },
  {
    ...{ notNull: yes, default: defaultValue, autoIncrement: yes, collation: text, renamedFrom: name },
    ...{ generated: record({ sql }, { stored: fc.boolean() }), check: sql, backfill: sql, using: sql },
    usingFrom: fc.uniqueArray(record({ from: fc.constantFrom('', 'int', 'numeric(10,2)'), sql }, {}), {
      minLength: 1,
      selector: ({ from }) => from,
    }),
    ...annotations('column'),
  },
);
const rows = record({ values: few(map(fc.option(text)).map(Object.entries)) }, { key: few(name, 1), complete: yes });
const object = (owner, required, optional = {}) =>
  oftenBare({ name: columnName, ...required }, { schema: name, ...optional, ...annotations(owner) });

const table = object(
  'table',
  {
    ...{
      columns: named(column),
      uniques: few(key),
      checks: few(check),
      foreignKeys: few(foreignKey),
      indexes: few(index),
    },
    exclusions: few(record({ sql }, { name, ...annotations('exclusion') })),
  },
  { primaryKey: key, rows, renamedFrom: name },
);
const attribute = record({ name, type }, { collation: text, comment: text });
const kinds = Object.keys(sqlKinds);
const sqlObject = object('sqlObject', { kind: fc.constantFrom(...kinds), sql }, { table: name, arguments: text });
const privileges = few(fc.constantFrom('select', 'usage'));

export const schema = record(
  {
    schemas: named(oftenBare({ name }, annotations('schema'))),
    extensions: named(object('extension', {}, { version: text })),
    enums: few(object('enum', { values: few(text) })),
    domains: few(
      object('domain', { type, checks: few(check) }, { notNull: yes, default: defaultValue, collation: text }),
    ),
    types: few(fc.oneof(object('type', { attributes: few(attribute) }), object('type', { range: sql }))),
    sequences: few(
      object(
        'sequence',
        {},
        {
          ...{ type, start: integer, increment: integer, min: integer, max: integer, cache: integer, cycle: yes },
          ...{ ownedBy: record({ table: name, column: name }), renamedFrom: name },
        },
      ),
    ),
    tables: few(table),
    views: few(
      object(
        'view',
        { sql },
        {
          ...{ columns: few(oftenBare({ name }, annotations('viewColumn'))), indexes: few(index), renamedFrom: name },
          ...{ materialized: yes, checkOption: fc.constantFrom('local', 'cascaded') },
        },
      ),
    ),
    // A spec keeps the order within each kind.
    sqlObjects: few(sqlObject).map((objects) => objects.sort((a, b) => kinds.indexOf(b.kind) - kinds.indexOf(a.kind))),
    policies: few(
      object(
        'policy',
        { table: name },
        { command: fc.constantFrom('all', 'select'), restrictive: yes, roles: few(name), using: sql, check: sql },
      ),
    ),
  },
  {
    grants: few(
      record(
        { on: fc.constant('table'), to: name, privileges },
        { schema: name, name, arguments: text, column: name, defaultFor: name, grantable: privileges },
      ),
    ),
  },
);
