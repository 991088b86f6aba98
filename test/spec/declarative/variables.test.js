import assert from 'node:assert/strict';
import { readDocuments } from '../../../src/spec/load.ts';
import { HolderSet } from '../../../src/core/values/holder-set.ts';
import { place, problemsOf, read, tableSpec } from '../helpers.js';

const withCheck = (sql) => tableSpec(['{ name: a, type: int }'], `checks: [${JSON.stringify(sql)}]`);
const checkOf = (sql, variables, provider) => read(withCheck(sql), { variables }, provider).tables[0].checks[0].sql;

describe('variables in a spec', () => {
  const inSql = {
    'quotes a string': ['a = ##v::string', "x'; DROP TABLE t; --", "a = 'x''; DROP TABLE t; --'"],
    'writes a number exactly': ['a < ##v::int64', '9007199254740993', 'a < 9007199254740993'],
    'keeps a negative number from starting a comment': ['a -##v::int > 0', '-1', 'a -(-1) > 0'],
    'writes a boolean': ['b = ##v::boolean', 'yes', 'b = TRUE'],
    'writes NULL for an optional one with no value': ['a > ##other::int::null', '1', 'a > NULL'],
    'does not read a value as another variable': ['a = ##v::string', '##v::string', "a = '##v::string'"],
    'escapes a backslash for MySQL': ['a = ##v::string', 'x\\', "a = 'x\\\\'", 'mysql'],
    'leaves a backslash for SQLite': ['a = ##v::string', 'x\\', "a = 'x\\'", 'sqlite'],
  };
  for (const [behaviour, [sql, v, expected, provider]] of Object.entries(inSql)) {
    it(`in SQL ${behaviour}`, () => assert.equal(checkOf(sql, { v }, provider), expected));
  }

  for (const sql of [
    "a = '##x::int'",
    'a ## b',
    'a ##b::lseg',
    '"##x::int" > 0',
    'a > 0 -- ##x::int',
    'a /* ## */ > 0',
  ]) {
    it(`leaves ${sql} as it is`, () => assert.equal(checkOf(sql, {}), sql));
  }

  it('puts plain text into names, types, literals and flags', () => {
    const column =
      '{ name: "##p::string_id", type: "char(##n::int)", default: "##p::string", notNull: "##on::boolean" }';
    assert.deepEqual(read(tableSpec([column]), { variables: { p: "o'k", n: 5, on: 'yes' } }).tables[0].columns, [
      { name: "o'k_id", type: 'char(5)', default: { literal: "o'k" }, notNull: true },
    ]);
  });

  it('leaves out a key whose optional variable has no value', () => {
    assert.equal(
      read(tableSpec(['{ name: a, type: int, default: "##d::int::null" }'])).tables[0].columns[0].default,
      undefined,
    );
  });

  it('takes values from a HolderSet', () => assert.equal(checkOf('a > ##v::int', HolderSet.from({ v: 3 })), 'a > 3'));

  it('warns of one that SQL quotes hide', () => {
    const { problems } = readDocuments(withCheck("a = '##v::string'"), 'a.yaml', { variables: { v: 'x' } });
    assert.deepEqual(problems.map(place), ['6:14 quoted-variable']);
  });

  const faults = {
    'no value': [withCheck('a > ##limit::int'), { limt: '1' }, '6:14 missing-variable'],
    'a value of another type': [withCheck('a > ##v::int'), { v: '1; DROP TABLE t' }, '6:14 invalid-value'],
    'an unknown type': [withCheck('a > ##v::itn'), { v: '1' }, '6:14 unknown-variable-type'],
    'no value for a flag, once': [
      tableSpec(['{ name: a, type: int, unique: "##u::boolean" }']),
      {},
      '5:39 missing-variable',
    ],
    'no value for a default, once': [
      tableSpec(['{ name: a, type: int, default: "##d::int" }']),
      {},
      '5:40 missing-variable',
    ],
    'a flag that only looks like one': [
      tableSpec(['{ name: a, type: int, notNull: "##u::nonsense" }']),
      {},
      '5:40 invalid-value',
    ],
  };
  for (const [fault, [text, variables, where]] of Object.entries(faults)) {
    it(`reports ${fault}`, async () =>
      assert.deepEqual((await problemsOf(() => read(text, { variables }))).map(place), [where]));
  }
});
