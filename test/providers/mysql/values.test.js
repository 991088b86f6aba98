import assert from 'node:assert/strict';
import { apply } from '../../../src/index.ts';
import { rowsOf, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { tableSpec } from './support.js';

/** The old type, the new one, a value that survives with how it then reads, and values that would not. */
const conversions = [
  ['int', 'tinyint unsigned', ['255', '255'], ['256', '-1']],
  ['bigint unsigned', 'bigint', ['9223372036854775807', '9223372036854775807'], ['9223372036854775808']],
  ['decimal(8,3)', 'decimal(4,1)', ['-999.9', '-999.9'], ['1000', '0.25']],
  ['decimal(8,3)', 'int', ['12', '12'], ['12.5']],
  ['double', 'decimal(6,2)', ['19.99', '19.99'], ['19.999', '1e9']],
  ['float', 'decimal(9,2)', ['19.99', '19.99'], ['0.125', '1234567.9']],
  ['float', 'decimal(12,4)', ['19.99', '19.9900'], ['1234.56', '123456.7']],
  ['float', 'decimal(12,4)', ['1234567.875', '1234567.8750'], ['0.00001']],
  ['double', 'float', ['0.1', '0.1'], ['0.123456789', '1e300']],
  ['bigint', 'double', ['9007199254740992', '9.007199254740992e15'], ['9007199254740993']],
  ['int', 'float', ['1000', '1000'], ['16777217']],
  ['int', 'year', ['1999', '1999'], ['99']],
  ['bit(8)', 'tinyint', ['127', '127'], ['128']],
  ['int', 'char(2)', ['-5', '-5'], ['100']],
  ['varchar(9)', 'int', ["'-42'", '-42'], ["'007'", "'4x'", "''", "'1.5'", "'1e3'"]],
  ['varchar(9)', 'decimal(4,2)', ["'1.5'", '1.50'], ["'1.555'", "'100'"]],
  ['varchar(9)', 'varchar(3)', ["'äöü'", 'äöü'], ["'abcd'", "'abc '"]],
  ['varchar(9)', 'char(9)', ["' a'", ' a'], ["'a '"]],
  ['text', 'tinytext', ["'a'", 'a'], ["REPEAT('é', 128)"]],
  ['tinytext CHARSET latin1', 'tinytext', ["'é'", 'é'], ["REPEAT('é', 128)"]],
  ['varchar(9)', 'varchar(9) CHARSET latin1', ["'é?'", 'é?'], ["'ł'"]],
  ['varchar(9)', 'varchar(9) CHARSET utf8', ["'ł'", 'ł'], ["'😀'"]],
  ['varbinary(9)', 'varchar(9)', ["x'c3a9'", 'é'], ["x'ff'"]],
  ['varbinary(9)', 'binary(2)', ["'ab'", 'ab'], ["'a'", "'abc'"]],
  ['varchar(9)', "enum('on','off')", ["'off'", 'off'], ["'ON'", "'2'", "''"]],
  ["enum('5','7','x')", 'int', ["'7'", '7'], ["'x'"]],
  ['int', "enum('3','1')", ['1', '1'], ['2']],
  ["set('a','b','c')", "set('c','a')", ["'a,c'", 'c,a'], ["'a,b'"]],
  ['varchar(9)', "set('a','b')", ["'a,b'", 'a,b'], ["'a,a'", "'A'", "'a,'", "'3'"]],
  ['datetime', 'date', ["'2020-01-02'", '2020-01-02'], ["'2020-01-02 00:00:01'"]],
  ['datetime(3)', 'datetime(1)', ["'2020-01-02 03:04:05.6'", '2020-01-02 03:04:05.6'], ["'2020-01-02 03:04:05.67'"]],
  ['datetime', 'timestamp', ["'2020-01-02'", '2020-01-02 00:00:00'], ["'1960-01-01'", "'2200-01-01'"]],
  ['time(2)', 'time', ["'100:00:00'", '100:00:00'], ["'00:00:00.5'"]],
  ['datetime', 'time', ['NULL', null], ["'2020-01-02 03:04:05'"]],
  ['varchar(30)', 'date', ["'2020-01-02'", '2020-01-02'], ["'2020-02-30'", "'01/02/03'", "'2020-01-02 10:00'"]],
  ['float', 'varchar(20)', ['19.99', '19.99'], ['16777215', '8388600.5']],
  ['double', 'bigint', ['-9e18', '-9000000000000000000'], ['9223372036854775808e0']],
  ['decimal(12,4)', 'float(12,4)', ['999.1234', '999.1234'], ['1234567.89']],
  ['varchar(9)', 'double', ["'0.0'", '0'], ["'1e-400'", "'1\\n'"]],
  ['varchar(9)', 'year', ["'2020'", '2020'], ["'0'"]],
  ['varchar(9)', 'time', ["'838:59:59'", '838:59:59'], ["'839:00:00'"]],
  ['text', 'json', ["'[1]'", '[1]'], ["'[1'"]],
];

describeEngine('mysql', () => {
  describe('a change of type', () => {
    for (const [from, to, [fit, reads], misfits] of conversions) {
      it(`from ${from} to ${to} keeps what fits, and refuses the rest`, () =>
        withDatabase('mysql', async (connection) => {
          const rows = [fit, ...misfits, 'NULL'].map((value, place) => `(${place + 1}, ${value})`);
          await connection.run(
            `CREATE TABLE t (id int PRIMARY KEY, v ${from} NULL); INSERT INTO t VALUES ${rows.join(', ')}`,
          );
          const spec = await specOf(tableSpec([`{ name: v, type: "${to}" }`]));
          const ids = misfits.map((_, place) => place + 2).join(', ');
          await assert.rejects(apply(connection, spec, { allow: ['data-loss'], showValues: true }), {
            code: 'values-damaged',
            message: new RegExp(`\\(id ${ids}\\)`),
          });
          await connection.run(`DELETE FROM t WHERE id IN (${ids})`);
          await apply(connection, spec);
          assert.deepEqual(await rowsOf(connection, 'SELECT CONVERT(v USING utf8mb4) FROM t ORDER BY id'), [
            [reads],
            [null],
          ]);
        }));
    }
  });
});
