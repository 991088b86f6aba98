import assert from 'node:assert/strict';
import { SqlParser } from '../../../src/core/sql/parser.ts';
import { catalogFor } from './library.js';

const parse = (text) => new SqlParser().parse(text);
const check = (text, dialect = 'postgres') => parse(text).check(catalogFor(dialect));

describe('checking a statement against a catalog', () => {
  const valid = [
    ['SELECT TITLE, main.books.id, rowid, "Year" FROM Books'],
    ['SELECT title FROM books b WHERE EXISTS (SELECT 1 FROM authors WHERE id = b.author AND title = name)'],
    ['SELECT id FROM books JOIN authors USING (id)'],
    ['SELECT books.id, lower(name) AS n FROM books, authors GROUP BY n ORDER BY id, n'],
    ['WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT i + 1 FROM n) SELECT i FROM n'],
    ['SELECT g.x, l.t FROM books, f(id) g, LATERAL (SELECT title AS t) l'],
    ['SELECT to_json(b), EXTRACT(year FROM now()) FROM books b'],
    ['INSERT INTO books (title) SELECT name FROM authors ON CONFLICT (id) DO UPDATE SET title = excluded.title'],
    ['UPDATE books SET title = name FROM authors WHERE authors.id = author RETURNING title'],
    ['SELECT title AS t FROM books WHERE t = year', 'sqlite'],
    ['DROP TABLE nothing'],
  ];
  for (const [text, dialect] of valid) it(`accepts ${text}`, () => assert.doesNotThrow(() => check(text, dialect)));

  const invalid = [
    ['SELECT 1 FROM "Books"', { code: 'unknown-table' }],
    ['SELECT books.id FROM books b', { code: 'unknown-table' }],
    ['SELECT other.books.id FROM books', { code: 'unknown-table' }],
    ['SELECT titel FROM books', { code: 'unknown-column', hint: 'Did you mean "title"?' }],
    ['SELECT Year FROM books', { code: 'unknown-column' }],
    ['SELECT title AS t FROM books WHERE t IS NULL', { code: 'unknown-column' }],
    ['SELECT 1 FROM books, (SELECT title) s', { code: 'unknown-column' }],
    ['SELECT 1 FROM books JOIN authors USING (title)', { code: 'unknown-column' }],
    ['SELECT id FROM books UNION SELECT id FROM authors ORDER BY title', { code: 'unknown-column' }],
    ['INSERT INTO books (name) VALUES (1)', { code: 'unknown-column' }],
    ['UPDATE books SET name = 1 FROM authors', { code: 'unknown-column' }],
    ['DELETE FROM books WHERE id IN (SELECT nope FROM authors)', { code: 'unknown-column' }],
    ['SELECT id FROM books, authors', { code: 'ambiguous-column' }],
  ];
  for (const [text, error] of invalid) it(`refuses ${text}`, () => assert.throws(() => check(text), error));

  it('says where each result column comes from', () => {
    const { outputs, tables } = check(
      'SELECT x.*, y.name AS other, 1, s.id FROM authors x, authors y, (SELECT id FROM books) s',
    );
    assert.deepEqual(
      outputs.map(({ name, origin }) => [name, origin && `${origin.source.alias.name}.${origin.column}`]),
      [
        ['name', 'x.name'],
        ['id', 'x.id'],
        ['other', 'y.name'],
        [undefined, undefined],
        ['id', undefined],
      ],
    );
    assert.equal(tables.size, 3);
    assert.equal(check('SELECT * FROM f()').outputs, undefined);
  });
});

describe('normalizing', () => {
  const cases = [
    ['SELECT * FROM books b', 'SELECT b.id, b.title, b.author, b."Year" FROM books AS b'],
    [
      'SELECT count(*) FROM (SELECT authors.* FROM authors) s',
      'SELECT count(*) FROM (SELECT authors.name, authors.id FROM authors) AS s',
    ],
    ['SELECT * FROM f()'],
    ['SELECT * FROM (SELECT 1 + 1) s'],
    ['SELECT * FROM (SELECT id, id FROM books) s'],
    ['SELECT * FROM books JOIN authors USING (id), books b'],
  ];
  for (const [text, expected = text] of cases) {
    it(`makes ${expected}`, () => assert.equal(parse(text).normalize(catalogFor('postgres')).toSql(), expected));
  }
});
