import assert from 'node:assert/strict';
import { sameSchema } from '../../../src/core/schema/same-schema.ts';
import { emptySchema } from '../../../src/core/schema/schema.ts';
import { emptyTable } from '../../../src/core/schema/table.ts';

const [a, b] = ['a', 'b'].map((name) => ({ name, type: 'int' }));
const index = (name, ...columns) => ({ name, columns: columns.map((column) => ({ name: column })) });
const table = (parts, name = 't') => ({ ...emptyTable({ name }), columns: [a, b], ...parts });
const one = (parts) => ({ tables: [table(parts)] });
const triggers = (...names) => ({ sqlObjects: names.map((name) => ({ kind: 'trigger', name, sql: name })) });

const alike = {
  'the order of tables': [{ tables: [table({}), table({}, 'u')] }, { tables: [table({}, 'u'), table({})] }],
  'the order of indexes': [
    one({ indexes: [index('i', 'a'), index('j', 'b')] }),
    one({ indexes: [index('j', 'b'), index('i', 'a')] }),
  ],
  hints: [one({}), one({ renamedFrom: 'u', columns: [a, { ...b, using: 'b', backfill: '0', renamedFrom: 'c' }] })],
  'a key that is undefined': [one({}), one({ comment: undefined })],
};

const unlike = {
  'an attribute that one side lacks': [one({}), one({ columns: [a, { ...b, notNull: true }] })],
  'an option that is false': [one({ mysql: {} }), one({ mysql: { checksum: false } })],
  'a column more': [one({}), one({ columns: [a] })],
  'the order within an index': [one({ indexes: [index('i', 'a', 'b')] }), one({ indexes: [index('i', 'b', 'a')] })],
  'the order of triggers': [triggers('x', 'y'), triggers('y', 'x')],
  'the USING of a policy': ['true', 'false'].map((using) => ({ policies: [{ name: 'p', table: 't', using }] })),
  'grants that one side does not manage': [{}, { grants: [] }],
};

describe('sameSchema', () => {
  const judge = (pair, expected) => {
    const [first, second] = pair.map((parts) => ({ ...emptySchema, ...parts }));
    assert.deepEqual([sameSchema(first, second), sameSchema(second, first)], [expected, expected]);
  };
  for (const [name, pair] of Object.entries(alike)) it(`overlooks ${name}`, () => judge(pair, true));
  for (const [name, pair] of Object.entries(unlike)) it(`sees ${name}`, () => judge(pair, false));
});
