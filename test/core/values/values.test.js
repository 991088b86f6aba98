import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  convertValue,
  findValueType,
  valueFromSql,
  valueFromText,
  valueToSql,
  valueToText,
} from '../../../src/core/values/index.ts';
import { awkwardText, inZone, valuesOf, ZONES } from '../data/support.js';
import { forEachEngine, withDatabase } from '../../support/servers.js';

const types = Object.keys(valuesOf).filter((type) => type !== 'any');
const typedValue = fc.constantFrom(...types).chain((type) => valuesOf[type].map((value) => ({ type, value })));

describe('values as text', () => {
  for (const zone of ZONES) {
    it(`survive a round trip in ${zone}`, () =>
      inZone(zone, () => {
        const same = ({ type, value }) => assert.deepEqual(valueFromText(valueToText(value), type), value);
        fc.assert(fc.property(typedValue, same), { seed: 1, numRuns: 500 });
        assert.equal(convertValue(new Date('2024-03-10T02:30:00Z'), 'timestamp'), '2024-03-10 02:30:00+00:00');
      }));
  }

  for (const [text, type, value] of [
    [' Yes ', 'boolean', true],
    ['12.0', 'int', 12],
    ['9223372036854775807', 'int64', 2n ** 63n - 1n],
    ['-inf', 'double', -Infinity],
    ['0000-00-00', 'date', '0000-00-00'],
    ['0044-03-15 BC', 'date', '0044-03-15 BC'],
    ['-838:59:59', 'time', '-838:59:59'],
    ['a\\001\\\\', 'binary', Buffer.from([97, 1, 92])],
  ]) {
    it(`read ${text} as ${type}`, () => assert.deepEqual(valueFromText(text, type), value));
  }

  for (const [text, type] of [
    ['maybe', 'boolean'],
    ['128', 'byte'],
    ['-1', 'uint'],
    ['1.5', 'int'],
    ['12.000', 'int'],
    ['', 'int'],
    ['0x10', 'double'],
    ['1e999', 'double'],
    ['1e39', 'float'],
    ['1,5', 'numeric'],
    ['2023-02-29', 'date'],
    ['01/02/2024', 'date'],
    ['10:61', 'time'],
    ['\\x0', 'binary'],
  ]) {
    it(`refuse "${text}" as ${type}`, () => assert.throws(() => valueFromText(text, type), { code: 'invalid-value' }));
  }
});

describe('convertValue', () => {
  it('converts what loses nothing', () => {
    assert.deepEqual(
      [convertValue('12', 'int64'), convertValue(12n, 'string'), convertValue(1, 'boolean')],
      [12n, '12', true],
    );
  });

  it('refuses to round or cut', () => {
    for (const [value, type] of [
      [1.5, 'int'],
      [2n ** 53n + 1n, 'double'],
      ['2024-01-01 10:00:00', 'date'],
    ]) {
      assert.throws(() => convertValue(value, type), { code: 'invalid-value' });
    }
  });

  it("finds types by libgda's names", () => {
    assert.deepEqual(['gint64', 'GdaNumeric', 'INT', 'nope'].map(findValueType), [
      'int64',
      'numeric',
      'int',
      undefined,
    ]);
  });
});

describe('SQL literals', () => {
  for (const engine of ['postgres', 'mysql', 'sqlite']) {
    it(`survive a round trip for ${engine}`, () => {
      const property = fc.property(typedValue, ({ type, value }) => {
        fc.pre(typeof value === 'string' ? !value.includes('\0') : typeof value !== 'number' || Number.isFinite(value));
        assert.deepEqual(
          valueFromSql(valueToSql(value, { type, provider: engine }), type, { provider: engine }),
          value,
        );
      });
      fc.assert(property, { seed: 2, numRuns: 500 });
    });
  }

  it('refuse what an engine cannot store, and what is no literal', () => {
    assert.throws(() => valueToSql(NaN, { provider: 'mysql' }), { code: 'invalid-value' });
    assert.throws(() => valueToSql('\0', { provider: 'postgres' }), { code: 'invalid-value' });
    for (const sql of ["'a' || 'b'", "E'a\\'", "E'\\xe9'", "E'\\351'"]) {
      assert.throws(() => valueFromSql(sql, 'string'), { code: 'invalid-value' });
    }
  });

  forEachEngine((engine) => {
    it('mean the same to the server', () =>
      withDatabase(engine, async (connection) => {
        const texts = fc
          .sample(awkwardText, { seed: 3, numRuns: 150 })
          .filter((text) => engine !== 'postgres' || !text.includes('\0'));
        const values = [...texts, ...fc.sample(valuesOf.binary, { seed: 3, numRuns: 20 })];
        const [row] = await connection.query(
          `SELECT ${values.map((value, at) => `${valueToSql(value, { provider: engine })} AS c${at}`)}`,
        );
        assert.deepEqual(Object.values(row), values);
      }));
  });
});
