import assert from 'node:assert/strict';
import { Batch } from '../../../src/core/sql/batch.ts';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { SqlParser } from '../../../src/core/sql/parser.ts';
import { Statement } from '../../../src/core/sql/statement.ts';
import { transformSql, walkSql } from '../../../src/core/sql/tree/walk.ts';
import { HolderSet } from '../../../src/core/values/holder-set.ts';

const parse = (text, dialect) => new SqlParser({ dialect }).parse(text);
const viaJson = (value) => JSON.parse(JSON.stringify(value));

describe('variables', () => {
  const cases = [
    ['generic', '##a, ##b::gint64, ##c::date::null, ##a::int', 'a int, b int64, c date?'],
    [
      'generic',
      `## /* NAME:"the ""id"" key" type:'int' nullok:TRUE */, ## /* type:date */`,
      'the "id" key int?, 2 date',
    ],
    ['generic', '\'##no\', "##no" /* ##no */, 1 /* name: of the thing */, 2 /* name:a isparam:false */', ''],
    ['postgres', "$2, $1 /* nullok:true */, $$ ##no $$, j ? 'k'", '2 any, 1 any?'],
    ['mysql', '?, @no, ##a ## no', '1 any, a any'],
    ['sqlite', '?5, ?, :a, @b, $c', '5 any, 6 any, a any, b any, c any'],
  ];
  for (const [dialect, text, expected] of cases) {
    it(`are found in ${text}`, () => {
      const { variables } = parse(`SELECT ${text}`, dialect);
      assert.equal(
        variables.map(({ name, type, nullable }) => `${name} ${type}${nullable ? '?' : ''}`).join(', '),
        expected,
      );
    });
  }

  it("leave a definition's own placeholders alone", () => {
    assert.deepEqual(parse('CREATE FUNCTION f(int) RETURNS int RETURN $1', 'postgres').variables, []);
  });

  it('can be turned off', () => {
    assert.equal(new SqlParser({ dialect: 'mysql', variables: false }).parse('SELECT ? ##note').toSql(), 'SELECT ?');
  });

  it('become holders, which start on their defaults or else invalid', () => {
    const statement = parse('SELECT ##a::int::null, -5 /* name:b type:int descr:Limit */, c - 6 /* name:d */');
    const set = statement.parameters();
    assert.deepEqual(set.toRecord(), { a: undefined, b: -5, d: 6 });
    assert.equal(set.get('b').description, 'Limit');
    assert.throws(() => statement.withLiterals(set), { code: 'missing-value' });
    set.setValues({ a: null, b: 7 });
    assert.equal(statement.withLiterals(set), 'SELECT NULL, 7, c - 6');
  });

  it('write DEFAULT for a holder on a default that is no value', () => {
    const set = new HolderSet([{ id: 'a', type: 'date', default: 'CURRENT_DATE' }]);
    assert.equal(parse('UPDATE t SET a = ##a::date').withPlaceholders(set).sql, 'UPDATE t SET a = DEFAULT');
  });

  const refusals = [
    [{}, 'missing-value'],
    [{ toString: null }, 'null-not-allowed'],
    [{ toString: '1 OR 1' }, 'invalid-value'],
  ];
  for (const [values, code] of refusals) {
    it(`fail with ${code}`, () =>
      assert.throws(() => parse('SELECT ##toString::int').withPlaceholders(values), { code }));
  }

  it("become each engine's placeholders, in the order of the finished text", () => {
    const statement = parse('SELECT ##s, ##s LIMIT ##skip::int, ##take::int');
    const bind = (dialect) => statement.withPlaceholders({ s: 'x', skip: 1, take: 2 }, { dialect });
    assert.deepEqual(bind('postgres'), {
      sql: 'SELECT $1, $1 LIMIT CAST($2 AS integer) OFFSET CAST($3 AS integer)',
      values: ['x', 2, 1],
      types: ['any', 'int', 'int'],
    });
    assert.deepEqual([bind('mysql').sql, bind('mysql').values], ['SELECT ?, ? LIMIT ? OFFSET ?', ['x', 'x', 2, 1]]);
  });

  const literals = [
    ['SELECT 1-##a', -1, 'SELECT 1- -1'],
    ['SELECT 1!=##a', -1, 'SELECT 1!= -1'],
    ['SELECT ##a::int::text', -1, 'SELECT (-1)::text'],
    ['SELECT x##a', 'ff', "SELECT x 'ff'"],
    ['SELECT ##a::double/2', 1, 'SELECT 1.0/2'],
    ['COMMENT ON TABLE t IS ##a', "it's", "COMMENT ON TABLE t IS 'it''s'"],
  ];
  for (const [text, a, expected] of literals) {
    it(`stay apart from their neighbours in ${text}`, () =>
      assert.equal(parse(text, 'postgres').withLiterals({ a }), expected));
  }
});

describe('rendering', () => {
  it('gives an engine the text that was written for it', () => {
    const text = 'select /*+ NO_INDEX(t) */ a+1 from t';
    assert.equal(parse(text, 'mysql').toSql({ dialect: 'mariadb' }), text);
  });

  const cases = [
    ['mysql', String.raw`SELECT "a b" || 'c\', key`, "SELECT CONCAT(`a b`, 'c\\\\'), `key`"],
    ['mysql', 'SELECT a IS DISTINCT FROM b, a ^ 2', 'SELECT NOT (a <=> b), POWER(a, 2)'],
    [
      'mysql',
      String.raw`CREATE TABLE "T" (a text DEFAULT '\') --x` + '\nENGINE x',
      "CREATE TABLE `T` (a text DEFAULT '\\\\')  \nENGINE x",
    ],
    [
      'sqlite',
      "SELECT a ILIKE b, DATE '2024-02-29' OFFSET 1",
      "SELECT LOWER(a) LIKE LOWER(b), '2024-02-29' LIMIT -1 OFFSET 1",
    ],
    [
      'sqlite',
      'INSERT INTO t SELECT a FROM u ON CONFLICT DO NOTHING',
      'INSERT INTO t SELECT a FROM u WHERE TRUE ON CONFLICT DO NOTHING',
    ],
    ['postgres', 'SELECT 1 FROM a JOIN b', 'SELECT 1 FROM a JOIN b ON TRUE'],
    ['mysql', 'BEGIN TRANSACTION load READ ONLY', 'START TRANSACTION READ ONLY'],
  ];
  for (const [dialect, text, expected] of cases) {
    it(`writes ${JSON.stringify(text)} for ${dialect}`, () => assert.equal(parse(text).toSql({ dialect }), expected));
  }

  const refused = [
    ['postgres', "DELETE FROM t WHERE j #> 'a'", 'mysql'],
    ['postgres', 'DELETE FROM ONLY t WHERE a # b', 'mysql'],
    ['postgres', 'SELECT a[1]', 'sqlite'],
    ['postgres', 'DELETE FROM t USING u', 'mysql'],
    ['generic', 'SELECT 1 FROM a FULL JOIN b ON c', 'mysql'],
    ['generic', 'CREATE VIEW v AS SELECT a || b', 'mysql'],
    ['generic', 'BEGIN ISOLATION LEVEL SERIALIZABLE', 'mysql'],
    ['mysql', 'SELECT @a', 'postgres'],
    ['mysql', "SELECT INTERVAL '1' WEEK", 'postgres'],
    ['sqlite', 'INSERT OR REPLACE INTO t VALUES (1)', 'postgres'],
  ];
  for (const [from, text, dialect] of refused) {
    it(`refuses ${text} for ${dialect}`, () => {
      assert.throws(() => parse(text, from).toSql({ dialect }), { code: 'unsupported-sql' });
    });
  }

  it("follows the server's mode for backslashes", () => {
    const dialect = { ...dialectOf('mysql'), backslashEscapes: false };
    assert.equal(
      parse(String.raw`DO 'a\'', ##b`, 'mysql').withLiterals({ b: '\\' }, { dialect }),
      String.raw`DO 'a''', '\'`,
    );
  });

  it('keeps capitals on request', () => {
    assert.equal(parse('SELECT Qty, Max(a)', 'postgres').toSql({ caseSensitive: true }), 'SELECT "Qty", Max(a)');
  });
});

describe('trees', () => {
  it('are walked in the order of their SQL', () => {
    const visits = [...walkSql(parse('DELETE FROM t WHERE a = 1').tree)];
    assert.deepEqual(
      visits.map(({ node, parent, depth }) => `${depth} ${parent?.kind ?? '-'} ${node.kind}`),
      ['0 - delete', '1 delete table', '1 delete operation', '2 operation column', '2 operation literal'],
    );
  });

  it('are transformed without a change to the original', () => {
    const { tree } = parse('SELECT a FROM t WHERE b IN (SELECT c FROM u)');
    const moved = transformSql(tree, (node) =>
      node.kind === 'table' ? { ...node, name: [{ name: 's' }, ...node.name] } : node,
    );
    assert.equal(Statement.fromTree(moved).toSql(), 'SELECT a FROM s.t WHERE b IN (SELECT c FROM s.u)');
    assert.equal(Statement.fromTree(tree).toSql(), 'SELECT a FROM t WHERE b IN (SELECT c FROM u)');
  });

  it('survive JSON, in a batch too', () => {
    const batch = new SqlParser({ dialect: 'mysql' }).parseBatch('SELECT ##a::int; CALL p("x", ##a, ##b)');
    const copy = Batch.fromJSON(viaJson(batch));
    assert.deepEqual(copy.statements.map(String), batch.statements.map(String));
    assert.deepEqual(
      copy.parameters().holders.map(({ id, type }) => `${id} ${type}`),
      ['a int', 'b any'],
    );
    assert.deepEqual([copy.remove(copy.statements[0]), copy.remove(batch.statements[0]), copy.size], [true, false, 1]);
    assert.throws(() => Statement.fromJSON({ ...viaJson(batch.statements[0]), version: 2 }), {
      code: 'invalid-statement',
    });
  });

  for (const text of [
    'SELECT *',
    'INSERT INTO t (a, b) VALUES (1)',
    'INSERT INTO t VALUES (1), (1, 2)',
    'SELECT 1 UNION SELECT 1, 2',
  ]) {
    it(`are unsound in ${text}`, () =>
      assert.throws(() => parse(text).checkStructure(), { code: 'invalid-statement' }));
  }

  const table = { kind: 'table', name: [{ name: 't' }] };
  const one = { kind: 'literal', type: 'number', text: '1' };
  const circular = { kind: 'row', items: [] };
  circular.items.push(circular);
  const unsound = [
    ['a missing table', { table: undefined }, /no "table"/],
    ['a misspelled clause', { wher: one }, /takes no "wher"/],
    ['a null condition', { where: null }, /invalid "where"/],
    ['SQL for a number', { where: { ...one, text: '1 OR 1' } }, /not a number/],
    ['SQL for a type', { where: { kind: 'cast', value: one, type: 'int) OR (1' } }, /invalid "type"/],
    ['too few operands', { where: { kind: 'operation', operator: 'BETWEEN', operands: [one] } }, /takes 3 operands/],
    ['a cycle', { where: circular }, /levels deep/],
  ];
  for (const [what, clauses, message] of unsound) {
    it(`are refused with ${what}`, () => {
      assert.throws(() => Statement.fromTree({ kind: 'delete', table, ...clauses }), {
        code: 'invalid-statement',
        message,
      });
    });
  }
});
