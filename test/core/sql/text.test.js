import assert from 'node:assert/strict';
import { sameTokens, stripOuterParentheses, tokenKey } from '../../../src/core/sql/compare.ts';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { quoteSqlIdentifier, splitSqlIdentifier, unquoteSqlIdentifier } from '../../../src/core/sql/identifier-text.ts';
import { isTooLong, readQualified, writeIdentifier } from '../../../src/core/sql/identifiers.ts';
import { dollarQuote } from '../../../src/core/sql/literals.ts';
import { mentionedNames, renameIdentifiers } from '../../../src/core/sql/names.ts';

const postgres = dialectOf('postgres');

describe('comparing SQL', () => {
  const cases = [
    ['postgres', 'A>0 /* c */;', '"a" > 0', true],
    ['postgres', "$$it's$$", "'it''s'", true],
    ['postgres', '"A"', 'a', false],
    ['postgres', '"user"', 'user', false],
    ['postgres', 'a::"char"', 'a::char', false],
    ['mysql', '`Qty` = "x"', "qty = 'x'", true],
    ['mysql', "'x'", "'X'", false],
    ['sqlite', '[a]', 'A', true],
  ];
  for (const [name, a, b, same] of cases) {
    it(`${same ? 'equates' : 'tells apart'} ${a} and ${b} (${name})`, () => {
      const dialect = dialectOf(name);
      assert.equal(sameTokens(a, b, dialect), same);
      assert.equal(tokenKey(a, dialect) === tokenKey(b, dialect), same);
    });
  }

  const stripped = [
    [' ((a + f(1, 2))) ', 'a + f(1, 2)'],
    ['(a) + (b)', '(a) + (b)'],
    ['((a, b))', '(a, b)'],
    ['((SELECT 1))', '(SELECT 1)'],
    ['((SELECT 1) UNION (SELECT 2))', '((SELECT 1) UNION (SELECT 2))'],
    ['(ARRAY[1, 2])', 'ARRAY[1, 2]'],
  ];
  for (const [text, expected] of stripped) {
    it(`strips ${text} to ${expected}`, () => assert.equal(stripOuterParentheses(text, postgres), expected));
  }
});

describe('names in SQL', () => {
  it('lists tables, calls and types', () => {
    const found = mentionedNames('SELECT S.f(a::"Mood") FROM t', postgres);
    assert.deepEqual(
      found.map(({ parts, call, type }) => [parts.join('.'), call, type]),
      [
        ['s.f', true, false],
        ['a', false, false],
        ['Mood', false, true],
        ['t', false, false],
      ],
    );
  });

  it('renames columns and nothing else', () => {
    const text = "date(t.date) > DATE '2024-01-05' AND 'date' <> date::date";
    assert.equal(
      renameIdentifiers(text, postgres, new Map([['date', 'Day']])),
      `date(t."Day") > DATE '2024-01-05' AND 'date' <> "Day"::date`,
    );
  });

  it('picks a dollar quote that the text cannot close', () =>
    assert.equal(dollarQuote('cost in $'), '$_1$cost in $$_1$'));
});

describe('identifiers', () => {
  // As SQL and for the MetaStore, then both with force.
  const table = [
    ['"unit price"', '"unit price"', '"unit price"', '"unit price"', '"unit price"'],
    ['"OrderLines"', '"OrderLines"', '"OrderLines"', '"OrderLines"', '"OrderLines"'],
    ['OrderLines', 'OrderLines', 'orderlines', '"OrderLines"', '"OrderLines"'],
    ['"books"', '"books"', 'books', '"books"', 'books'],
    ['books', 'books', 'books', '"books"', 'books'],
    ['BOOKS', 'BOOKS', 'books', '"BOOKS"', '"BOOKS"'],
    ['"BOOKS"', '"BOOKS"', '"BOOKS"', '"BOOKS"', '"BOOKS"'],
    ['order', '"order"', '"order"', '"order"', '"order"'],
    ['2nd', '"2nd"', '"2nd"', '"2nd"', '"2nd"'],
    ['a"b', '"a""b"', '"a""b"', '"a""b"', '"a""b"'],
  ];
  for (const [text, ...expected] of table) {
    it(`quotes ${text}`, () => {
      const options = [{}, { metaStore: true }, { force: true }, { metaStore: true, force: true }];
      assert.deepEqual(
        options.map((option) => quoteSqlIdentifier(text, option)),
        expected,
      );
    });
  }

  it("uses the engine's quote and keywords", () => {
    assert.equal(quoteSqlIdentifier('"a`b"', { dialect: 'mysql' }), '`a``b`');
    assert.equal(quoteSqlIdentifier('Key', { dialect: 'mysql' }), '`Key`');
    assert.equal(quoteSqlIdentifier('Key', { dialect: 'postgres' }), 'Key');
  });

  it('unquotes and folds', () => {
    assert.deepEqual(
      [unquoteSqlIdentifier('"A""b"'), unquoteSqlIdentifier('Ab'), unquoteSqlIdentifier('Ab', 'sqlite')],
      ['A"b', 'ab', 'Ab'],
    );
  });

  it('splits at dots outside quotes', () => {
    assert.deepEqual(splitSqlIdentifier('shop."A.b".c'), ['shop', '"A.b"', 'c']);
    assert.deepEqual(readQualified('Shop."A.b"', postgres), ['shop', 'A.b']);
    assert.equal(writeIdentifier('A.b', postgres), '"A.b"');
  });

  for (const text of ['', 'a.', 'a..b', '"a"b']) {
    it(`cannot split '${text}'`, () => assert.throws(() => splitSqlIdentifier(text), { code: 'invalid-identifier' }));
  }

  it('measures names as the engine does', () => {
    assert.deepEqual(
      [isTooLong('é'.repeat(40), postgres), isTooLong('é'.repeat(40), dialectOf('mysql'))],
      [true, false],
    );
  });
});
