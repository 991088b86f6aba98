import assert from 'node:assert/strict';
import { sql, SqlBuilder, SqlExpression } from '../../../src/core/sql/builder.ts';
import { SqlParser } from '../../../src/core/sql/parser.ts';

const { column, eq } = sql;
const [a, b] = [column('a'), column('b')];
const from = (table) => SqlBuilder.select('a').from(table);

describe('SqlBuilder', () => {
  const cases = [
    [
      () => SqlBuilder.select('*', 't.*', 'Order', '"Order"', 'x y', ['T', 'a.b']).from('t'),
      'SELECT *, t.*, "order", "Order", "x y", "T"."a.b" FROM t',
    ],
    [
      () => SqlBuilder.select(column('a', 's.t'), sql.value('a'), null).field(sql.call('max', a), 'Top'),
      "SELECT s.t.a, 'a', NULL, max(a) AS Top",
    ],
    [
      () => SqlBuilder.select(sql.value('1.50', 'numeric'), sql.value(2, 'double'), 2n ** 63n, Buffer.of(1)),
      "SELECT 1.50, 2.0, 9223372036854775808, X'01'",
    ],
    [
      () => SqlBuilder.select(sql.case([[1, 'x']], { subject: a, otherwise: null }), sql.cast(a, 'text')),
      "SELECT CASE a WHEN 1 THEN 'x' ELSE NULL END, CAST(a AS text)",
    ],
    [() => SqlBuilder.select(sql.op('*', sql.op('+', a, 1), -2), sql.op('-', -1)), 'SELECT (a + 1) * -2, -(-1)'],
    [() => from('t').from('t').from('t', 'u').from(from('v'), 'w'), 'SELECT a FROM t, t AS u, (SELECT a FROM v) AS w'],
    [
      () =>
        from('t')
          .from('u')
          .join('v', { type: 'left', on: eq(a, b) }),
      'SELECT a FROM t CROSS JOIN u LEFT JOIN v ON a = b',
    ],
    [
      () =>
        from('t')
          .from('u')
          .join('t', { type: 'right', using: ['a', 'b'] })
          .from('u'),
      'SELECT a FROM u RIGHT JOIN t USING (a, b)',
    ],
    [
      () =>
        from('t')
          .where(sql.or(a, b))
          .where(sql.and(sql.in(a, [1, 2]))),
      'SELECT a FROM t WHERE (a OR b) AND a IN (1, 2)',
    ],
    [
      () => from('t').where(sql.or(sql.in(a, []), sql.notIn(a, []), sql.exists(from('u')))),
      'SELECT a FROM t WHERE FALSE OR TRUE OR EXISTS (SELECT a FROM u)',
    ],
    [
      () =>
        from('t')
          .distinct('b')
          .groupBy('a', b)
          .having(sql.gt(a, 1))
          .orderBy('a', { descending: true, collation: '"C"' })
          .limit(1, 2),
      'SELECT DISTINCT ON (b) a FROM t GROUP BY a, b HAVING a > 1 ORDER BY a COLLATE "C" DESC LIMIT 1 OFFSET 2',
    ],
    [
      () => from('t').distinct('b').limit(1, 2).where(a).clear('distinct').clear('limit').clear('where'),
      'SELECT a FROM t',
    ],
    [
      () => SqlBuilder.compound('UNION', from('t')).add(from('u').limit(1)).operator('EXCEPT').orderBy(1),
      'SELECT a FROM t EXCEPT (SELECT a FROM u LIMIT 1) ORDER BY 1',
    ],
    [
      () =>
        SqlBuilder.insert('t')
          .set('a', sql.variable('a', 'int', { nullable: true }))
          .set('b', sql.default())
          .returning('a'),
      'INSERT INTO t (a, b) VALUES (##a::int::null, DEFAULT) RETURNING a',
    ],
    [
      () =>
        SqlBuilder.insert('t')
          .columns('a')
          .values([[1], [2]]),
      'INSERT INTO t (a) VALUES (1), (2)',
    ],
    [() => SqlBuilder.insert('t').columns('a').select(new SqlParser().parse('SELECT 1')), 'INSERT INTO t (a) SELECT 1'],
    [
      () => SqlBuilder.update('t').table('u').set('a', from('v')).where(sql.like(b, "x'%")),
      "UPDATE u SET a = (SELECT a FROM v) WHERE b LIKE 'x''%'",
    ],
    [
      () => SqlBuilder.delete('t').where(sql.parse('a OR b > ##n -- why')).where(sql.isNull(a)),
      'DELETE FROM t WHERE (a OR b > ##n) AND a IS NULL',
    ],
    [
      () => SqlBuilder.delete('t').where(new SqlExpression(new SqlParser().parse('SELECT 1 WHERE a').tree.where)),
      'DELETE FROM t WHERE a',
    ],
  ];
  for (const [make, expected] of cases) it(`builds ${expected}`, () => assert.equal(make().build().toSql(), expected));

  it('leaves what it has built as it was', () => {
    const builder = from('t');
    const [first, outer] = [builder.build(), SqlBuilder.select(builder)];
    builder.where(a);
    assert.deepEqual([String(first), String(outer.build())], ['SELECT a FROM t', 'SELECT (SELECT a FROM t)']);
  });

  const refused = [
    ['no result column', () => SqlBuilder.select().from('t')],
    ['nothing to set', () => SqlBuilder.update('t')],
    ['an empty name', () => SqlBuilder.delete('')],
    ['one query in a compound', () => SqlBuilder.compound('UNION', from('t'))],
    ['a missing condition', () => SqlBuilder.delete('t').where(undefined)],
    ['text for a condition', () => SqlBuilder.delete('t').where('1 = 2')],
    ['an AND of nothing', () => SqlBuilder.delete('t').where(sql.and())],
    ['an AND of nothing beside another condition', () => SqlBuilder.delete('t').where(a).where(sql.and())],
    ['SQL for an operator', () => SqlBuilder.select(sql.op('= 1 OR', a, b))],
    ['more than an expression', () => SqlBuilder.select(sql.parse('a) FROM t WHERE (b'))],
    ['a DELETE for a subquery', () => SqlBuilder.select(SqlBuilder.delete('t'))],
    ['rows given two ways', () => SqlBuilder.insert('t').set('a', 1).select(from('u'))],
    ['a join to nothing', () => SqlBuilder.select('a').join('t')],
  ];
  for (const [what, make] of refused) {
    it(`refuses ${what}`, () => assert.throws(() => make().build(), { code: 'invalid-statement' }));
  }

  it('takes neither a plain object nor undefined for a value', () => {
    for (const value of [b.tree, { tree: b.tree }, undefined])
      assert.throws(() => eq(a, value), { code: 'invalid-value' });
  });
});
