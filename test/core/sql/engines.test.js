import assert from 'node:assert/strict';
import fc from 'fast-check';
import { connect } from '../../../src/providers/connect.ts';
import { sql, SqlBuilder } from '../../../src/core/sql/builder.ts';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { quoteIdentifier } from '../../../src/core/sql/identifiers.ts';
import { quoteString } from '../../../src/core/sql/literals.ts';
import { SqlParser } from '../../../src/core/sql/parser.ts';
import { Statement } from '../../../src/core/sql/statement.ts';
import { createDatabase, forEachEngine } from '../../support/servers.js';
import { expressionText } from './expressions.js';
import { catalogFor, librarySql } from './library.js';

const seed = 20_240_229;
const awkward = fc.oneof(
  fc.constantFrom(...`'"\`\\$?%_;-/*#:[] \n\r\x1aaZé`),
  fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
);

describe('SQL on a real server', () => {
  forEachEngine((engine) => {
    let database, connection, dialect;
    const generic = new SqlParser();
    const rows = async (text, parameters) => (await connection.query(text, { parameters })).map(Object.values);
    const run = (statement) => rows(statement.toSql({ dialect }));

    before(async () => {
      database = await createDatabase(engine);
      connection = await connect(database.url);
      dialect = dialectOf(connection.server.provider);
      for (const statement of generic.statements(librarySql)) await connection.run(statement.toSql({ dialect }));
    });
    after(async () => {
      await connection?.close();
      await database?.drop();
    });

    it('gives the same value for an expression and for what is written from its tree', async () => {
      let compared = 0;
      for (const expression of fc.sample(expressionText(engine), { seed, numRuns: 600 })) {
        const { type, tree, text } = new SqlParser({ dialect }).parse(`SELECT ${expression} AS v`);
        const expected = type === 'select' ? await rows(text).catch(() => undefined) : undefined;
        if (!expected) continue;
        assert.deepEqual(await run(Statement.fromTree(tree)), expected, text);
        compared++;
      }
      assert.ok(compared > 100, `only ${compared} expressions were valid`);
    });

    it('returns any string as it was, whether quoted, built or bound', async () => {
      const echo = generic.parse('SELECT ##s::string AS v');
      for (const text of fc.sample(fc.string({ unit: awkward }), { seed, numRuns: 80 })) {
        const s = engine === 'postgres' ? text.replaceAll('\0', '') : `${text}\0`;
        const bound = echo.withPlaceholders({ s }, { dialect });
        assert.deepEqual(await rows(bound.sql, bound.values), [[s]]);
        assert.deepEqual(await rows(echo.withLiterals({ s }, { dialect })), [[s]]);
        assert.deepEqual(await rows(`SELECT ${quoteString(s, dialect)} AS v`), [[s]]);
        assert.deepEqual(await run(SqlBuilder.select().field(sql.value(s), 'v').build()), [[s]]);
      }
    });

    it('takes any name, and every keyword, for a column', async () => {
      // MySQL has no names beyond the BMP, and none that ends in a blank.
      const random = fc.sample(fc.string({ unit: awkward }), { seed, numRuns: 100 });
      const names = random.map((text, index) => `c${text.replace(/[\0\u{10000}-\u{10ffff}]/gu, '')}${index}`);
      names.push(...new Set([...dialect.reservedWords, ...dialect.cautionWords]), '_utf8', '1e3');
      await connection.run(
        `CREATE TABLE odd (${names.map((name) => `${quoteIdentifier(name, dialect)} int`).join(', ')})`,
      );
      await run(
        SqlBuilder.insert('odd')
          .values([names.map((_, index) => index)])
          .build(),
      );
      const select = SqlBuilder.select(...names.map((name) => [name])).from('odd');
      const [row] = await connection.query(select.build().toSql({ dialect }));
      assert.deepEqual(row, Object.fromEntries(names.map((name, index) => [name, index])));
    });

    const portable = [
      ["SELECT title || '!' FROM books WHERE title ILIKE 'a%'", [['Ash!']]],
      ['SELECT id FROM books WHERE author IS DISTINCT FROM 2 ORDER BY id OFFSET 1', [[3]]],
      ['SELECT 1 AS v UNION SELECT 2 INTERSECT SELECT 3', [[1]]],
      ['(SELECT 1 AS v UNION SELECT 2) INTERSECT SELECT 2', [[2]]],
      ['(SELECT id FROM books ORDER BY id DESC LIMIT 1) UNION ALL SELECT 9 ORDER BY 1', [[3], [9]]],
      ['SELECT count(*) FROM books, authors RIGHT JOIN prizes ON authors.id = prizes.id', [[6]]],
      ['SELECT count(*) FROM books JOIN authors LEFT JOIN prizes ON FALSE', [[9]]],
    ];
    for (const [text, expected] of portable) {
      it(`gives the standard result of ${text}`, async () => {
        const { provider, version } = connection.server;
        const lacked = provider === 'mysql' && version[0] < 8 && text.includes('INTERSECT');
        if (lacked) await assert.rejects(run(generic.parse(text)), { code: 'syntax-error' });
        else assert.deepEqual(await run(generic.parse(text)), expected);
      });
    }

    it('gives the same rows with placeholders as with literals', async () => {
      const statement = generic.parse(
        'SELECT id-##n::int AS v FROM books WHERE (##t::string::null IS NULL OR title = ##t) AND id > ##d::double / 2 ORDER BY id LIMIT ##max::int',
      );
      for (const [t, expected] of [
        [null, [[3], [4]]],
        ['Ash', [[3]]],
      ]) {
        const values = { n: -1, t, d: 3, max: 5 };
        const bound = statement.withPlaceholders(values, { dialect });
        assert.deepEqual(await rows(bound.sql, bound.values), expected);
        assert.deepEqual(await rows(statement.withLiterals(values, { dialect })), expected);
      }
    });

    const joins = [
      'books JOIN authors USING (id)',
      'authors RIGHT JOIN books USING (id)',
      'books NATURAL LEFT JOIN prizes',
      'books NATURAL RIGHT JOIN prizes',
      'books JOIN prizes USING (author, id) LEFT JOIN authors USING (id)',
    ];
    for (const join of joins) {
      it(`writes out * as the server does for ${join}`, async () => {
        const statement = generic.parse(`SELECT * FROM ${join} ORDER BY title`);
        const normal = statement.normalize(catalogFor(dialect));
        const entries = async (each) => (await connection.query(each.toSql({ dialect }))).map(Object.entries);
        assert.doesNotMatch(normal.toSql(), /\*/);
        assert.deepEqual(await entries(normal), await entries(statement));
      });
    }

    it('runs transaction statements', async () => {
      const script =
        'BEGIN; SAVEPOINT s; DELETE FROM prizes; ROLLBACK TO s; RELEASE s; END; SELECT count(*) FROM prizes';
      let last;
      for (const statement of generic.statements(script)) last = await run(statement);
      assert.deepEqual([last, connection.inTransaction], [[[2]], false]);
    });
  });
});
