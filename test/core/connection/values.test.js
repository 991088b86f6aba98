import assert from 'node:assert/strict';
import fc from 'fast-check';
import { alwaysQuote, quoteIdentifier } from '../../../src/core/sql/identifiers.ts';
import { quoteString } from '../../../src/core/sql/literals.ts';
import { valueToSql } from '../../../src/core/values/sql-literal.ts';
import { connectionFor, forEachEngine } from '../../support/servers.js';

const bytes = Buffer.from([0, 39, 92, 255, 128, 10]);

/** A column's SQL type, its value type, and values that must come back as they went in. */
const common = [
  ['boolean', 'boolean', [true, false]],
  ['int', 'int', [-2147483648, 0, 2147483647]],
  ['bigint', 'int64', [-(2n ** 63n), 9007199254740993n, 2n ** 63n - 1n]],
  ['double precision', 'double', [0.1, 1 / 3, -1.25e-300, 1.7976931348623157e308]],
  ['text', 'string', ['', 'NULL', 'it\'s \\ "é" 😀\n', ' 007 ']],
  ['date', 'date', ['2024-02-29', '1000-01-01']],
  ['time(6)', 'time', ['23:59:59.000001']],
];

const byEngine = {
  postgres: [
    ['smallint', 'short', [-32768]],
    ['real', 'float', [0.1, 16777216, Infinity, NaN]],
    ['numeric', 'numeric', ['123456789012345678901234567890.000000000000000000010', 'NaN']],
    ['bytea', 'binary', [bytes, Buffer.alloc(0)]],
    // The second does not exist in New York, and the first happens twice.
    [
      'timestamp',
      'timestamp',
      ['2024-11-03 01:30:00.123456', '2024-03-10 02:30:00', 'infinity', '0044-03-15 12:00:00 BC'],
    ],
    ['timestamptz', 'timestamp', ['2024-11-03 01:30:00-04', '2024-11-03 01:30:00-05']],
    ['timetz', 'time', ['12:00:00+05:30']],
    ['point', 'point', ['(1.5,-2)']],
    ['uuid', 'string', ['123e4567-e89b-12d3-a456-426614174000']],
    ['json', 'string', ['{"n":  9007199254740993}']],
    ['int[]', 'string', ['{1,NULL}']],
    ['interval', 'string', ['1 mon 02:00:00']],
  ],
  mysql: [
    ['tinyint', 'byte', [-128]],
    ['bigint unsigned', 'uint64', [2n ** 64n - 1n]],
    ['float', 'float', [0.1, 1.2345678, 16777216]],
    ['decimal(50,20)', 'numeric', ['123456789012345678901234567890.00000000000000000010']],
    ['blob', 'binary', [bytes, Buffer.alloc(0)]],
    ['datetime(6)', 'timestamp', ['2024-11-03 01:30:00.000450', '2024-03-10 02:30:00.000000']],
    ['time', 'time', ['-838:59:59', '00:00:00']],
    ['bit(9)', 'binary', [Buffer.from([1, 2])]],
    ['text', 'string', ['a\0b']],
    ['point', 'binary', [Buffer.from('000000000101000000000000000000f03f0000000000000040', 'hex')]],
  ],
  sqlite: [
    ['real', 'double', [1, Infinity]],
    ['numeric', 'numeric', ['1.5', '9007199254740993', '0.30000000000000004']],
    ['blob', 'binary', [bytes, Buffer.alloc(0)]],
    ['timestamp', 'timestamp', ['2024-03-10 02:30:00', '2024-11-03T01:30:00.5+05:30']],
    ['text', 'string', ['a\0b']],
  ],
};

const awkward = fc.constantFrom(
  ...'\'"`\\%_;-#/*$?:@[]{}. \t\n\r\x1aéÉıİß',
  '--',
  '/*',
  '$$',
  '##a::int',
  'select',
  'A',
);
const textOf = (character, maxLength) =>
  fc.array(fc.oneof(awkward, character), { maxLength }).map((parts) => parts.join(''));
const anyCharacter = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 });

describe('values on a real server', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    const zone = process.env.TZ;
    before(async () => {
      process.env.TZ = 'America/New_York';
      if (engine === 'postgres') await current().run("SET TimeZone = 'America/New_York'");
    });
    after(() => (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)));

    [...common, ...byEngine[engine]].forEach(([sqlType, type, values], number) => {
      it(`keeps each ${sqlType} through a variable, a read and a helper`, async () => {
        const [connection, table] = [current(), `v${number}`];
        await connection.run(`CREATE TABLE ${table} (n int, v ${sqlType})`);
        const all = [...values, null];
        await connection.executeMany(
          `INSERT INTO ${table} VALUES (##n::int, ##v::${type}::null)`,
          all.map((v, n) => ({ n, v })),
        );
        const first = await connection.select(`SELECT * FROM ${table} ORDER BY n`);
        assert.equal(first.column('v').type, type);
        for (const { n, v } of await first.toRecords()) await connection.insert(table, { n: n + 100, v });
        const again = await connection.select(`SELECT v FROM ${table} ORDER BY n`, {}, { stream: true, batchSize: 2 });
        assert.deepEqual((await again.toRows()).flat(), [...all, ...all]);
      });
    });

    it('tells apart 64-bit keys that are one double', async () => {
      const connection = current();
      await connection.run(
        'CREATE TABLE wide (id bigint); INSERT INTO wide VALUES (9007199254740992), (9007199254740993)',
      );
      assert.equal(await connection.delete('wide', { id: 9007199254740993n }), 1);
      assert.deepEqual(await connection.query('SELECT id FROM wide'), [{ id: 9007199254740992n }]);
    });

    it('compares a numeric variable as a number', async () => {
      const rows = await current().select('SELECT 1 AS one FROM (SELECT 10 AS n) t WHERE n + 0 > ##n::numeric', {
        n: '9.50',
      });
      assert.equal(rows.rowCount, 1);
    });

    it("stores a Date as its instant, whatever the process's zone", async () => {
      const connection = current();
      const type = { postgres: 'timestamptz', mysql: 'timestamp NULL', sqlite: 'timestamp' }[engine];
      const seconds = { postgres: 'extract(epoch FROM t)', mysql: 'unix_timestamp(t)', sqlite: 'unixepoch(t)' }[engine];
      if (engine === 'mysql') await connection.run("SET time_zone = '+05:30'");
      await connection.run(`CREATE TABLE instants (t ${type})`);
      await connection.insert('instants', { t: new Date(1700000000000) });
      await connection.execute('INSERT INTO instants VALUES (##t::timestamp)', { t: '2023-11-14 19:13:20-03:00' });
      const rows = await connection.query(`SELECT ${seconds} AS s FROM instants`);
      assert.deepEqual(
        rows.map(({ s }) => Number(s)),
        [1700000000, 1700000000],
      );
    });

    if (engine !== 'postgres') {
      it("leaves a value that is not of its column's type as it is", async () => {
        await current().run('CREATE TABLE odd (b boolean); INSERT INTO odd VALUES (1), (5)');
        const rows = await current().select('SELECT b FROM odd');
        assert.deepEqual([rows.column(0).type, await rows.toRows()], ['any', [[true], [5]]]);
      });

      it('refuses NaN, which the engine cannot store', async () => {
        await assert.rejects(current().select('SELECT ##x::double', { x: NaN }), { code: 'invalid-data' });
      });
    }

    for (const mode of { postgres: ['on', 'off'], mysql: ['', 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES'], sqlite: [''] }[
      engine
    ]) {
      it(`gives back any string, quoted or bound${mode && ` (${mode})`}`, async () => {
        const connection = await current().openAnother();
        if (engine === 'postgres') await connection.run(`SET standard_conforming_strings = ${mode}`);
        if (engine === 'mysql') await connection.run(`SET sql_mode = '${mode}'`);
        const { dialect, server } = connection;
        const strings = textOf(anyCharacter, 12).filter((text) => engine !== 'postgres' || !text.includes('\0'));
        const property = fc.asyncProperty(strings, async (text) => {
          const literal = valueToSql(text, { provider: server.provider, backslashEscapes: dialect.backslashEscapes });
          const rows = await connection.select(
            `SELECT ${quoteString(text, dialect)} AS a, ${literal} AS b, ##s::string AS c`,
            { s: text },
          );
          assert.deepEqual(rows.getRow(0), [text, text, text]);
        });
        await fc
          .assert(property, { seed: 20240229, numRuns: 200, examples: engine === 'postgres' ? [] : [['\0']] })
          .finally(() => connection.close());
      });
    }

    it('makes a column of exactly any name', async () => {
      const connection = current();
      const { dialect } = connection;
      // What no engine, or not MySQL, allows: NUL, a blank at the end, and characters past U+FFFF.
      const allowed = (name) =>
        !name.includes('\0') &&
        Buffer.byteLength(name) < 64 &&
        (engine !== 'mysql' || !/\s$|[\ud800-\udfff]/.test(name));
      const names = fc.oneof(
        textOf(anyCharacter, 6),
        fc.constantFrom(...dialect.reservedWords, ...dialect.cautionWords),
      );
      const property = fc.asyncProperty(
        names.filter((name) => name !== '' && allowed(name)),
        async (name) => {
          await connection.run(`CREATE TEMPORARY TABLE named (${quoteIdentifier(name, dialect)} int)`);
          try {
            assert.deepEqual(
              Object.entries(
                (await connection.insert('named', { [alwaysQuote(name, { identifierQuote: '"' })]: 1 })) ?? {
                  [name]: 1,
                },
              ),
              [[name, 1]],
            );
            assert.equal((await connection.select('SELECT * FROM named')).column(0).name, name);
          } finally {
            await connection.run('DROP TABLE named');
          }
        },
      );
      await fc.assert(property, { seed: 20240229, numRuns: 120, examples: [['__proto__']] });
    });
  });
});
