import { describeMigrations } from '../../support/scenario.js';

/** The old type, the new type, a value, and its text afterwards. */
const kept = [
  ['double precision', 'numeric', '0.30000000000000004', '0.30000000000000004'],
  ['real', 'numeric', '1.2345678', '1.2345678'],
  ['numeric', 'double precision', '1234567.123456789', '1234567.123456789'],
  ['int4range', 'int8range', '[1,3)', '[1,3)'],
  ['jsonb', 'integer', '5', '5'],
  ['json', 'jsonb', '{"b":"x:\\":",  "a":{"b":2}}', '{"a": {"b": 2}, "b": "x:\\":"}'],
  ['text', 'time', '10:00 PM', '22:00:00'],
  ['text', 'integer[]', '{1,2}', '{1,2}'],
];

const harmed = [
  ['json', 'jsonb', '{"a":1,"a":2}'],
  ['text', 'time', '2020-01-01 10:00'],
  ['text', 'time', '10:00+03'],
  ['text', 'timestamptz', 'now'],
  ['text', 'timestamp', '2020-01-01 10:00:00.1234567'],
  ['text', 'money', '1.005'],
  ['text', '"char"', 'ab'],
  ['text', 'date[]', '{2020-01-01 10:00}'],
  ['text', 'price', '(1.25)'],
  ['integer', 'uuid', '1'],
];

const tableOf = (types) =>
  `CREATE TYPE price AS (amount numeric(3,1)); CREATE TABLE t (${types.map((type, index) => `c${index} ${type}`).join()})`;
const rowOf = (values) => `INSERT INTO t VALUES (${values.map((value) => `'${value}'`).join()})`;

describe('changes of type that PostgreSQL has no lossless cast for', () => {
  describeMigrations('postgres', [
    {
      name: 'keeps every digit and every member',
      current: tableOf(kept.map(([from]) => from)),
      data: rowOf(kept.map(([, , value]) => value)),
      desired: tableOf(kept.map(([, to]) => to)),
      check: `SELECT ${kept.map((_, index) => `c${index}::text`).join()} FROM t`,
      rows: [kept.map(([, , , text]) => text)],
    },
    {
      name: 'refuses each value that would lose a part',
      current: tableOf(harmed.map(([from]) => from)),
      data: rowOf(harmed.map(([, , value]) => value)),
      desired: tableOf(harmed.map(([, to]) => to)),
      refuse: new RegExp(harmed.map((_, index) => `(?=.*t\\.c${index} cannot become)`).join(''), 's'),
    },
    {
      name: 'changes a column that holds no values to any type',
      current: tableOf(['integer', 'boolean', 'integer[]']),
      data: 'INSERT INTO t DEFAULT VALUES',
      desired: tableOf(['uuid', 'timestamptz', 'integer']),
    },
    {
      name: 'refuses to round the bounds of a range whose subtype changes',
      current: 'CREATE TYPE stay AS RANGE (subtype = timestamp); CREATE TABLE t (c stay)',
      data: rowOf(['[2020-01-01 10:00,2020-01-03)']),
      desired: 'CREATE TYPE stay AS RANGE (subtype = date); CREATE TABLE t (c stay)',
      refuse: /t\.c cannot become stay/,
    },
  ]);
});
