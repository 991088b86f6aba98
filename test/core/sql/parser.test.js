import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SqlParser } from '../../../src/core/sql/parser.ts';
import { Statement } from '../../../src/core/sql/statement.ts';
import { typedStatements } from './statements.js';

const parse = (text, dialect) => new SqlParser({ dialect }).parse(text);

describe('SqlParser', () => {
  for (const [dialect, cases] of Object.entries(typedStatements)) {
    for (const [text, written = text] of cases) {
      it(`makes a tree of ${text} (${dialect})`, () => {
        const { tree, whyUnknown } = parse(text, dialect);
        assert.ifError(whyUnknown);
        assert.equal(Statement.fromTree(tree, dialect).toSql(), written);
      });
    }
  }

  const types = {
    select: '(SELECT 1)',
    compound: 'WITH w AS (SELECT 1) SELECT 1 EXCEPT SELECT 2',
    insert: 'REPLACE INTO t VALUES (1)',
    update: 'WITH w AS (SELECT 1) UPDATE t SET a = 1',
    delete: 'DELETE FROM t',
    begin: 'START TRANSACTION',
    commit: 'END WORK',
    rollback: 'ABORT',
    savepoint: 'SAVEPOINT s',
    'rollback-savepoint': 'ROLLBACK TO s',
    'release-savepoint': 'RELEASE s',
    unknown: 'DROP TABLE t',
  };
  for (const [type, text] of Object.entries(types)) {
    it(`knows ${text} as ${type}`, () => assert.equal(parse(text).type, type));
  }

  const unknown = [
    ['postgres', 'SELECT a INTO copy FROM t'],
    ['postgres', 'SELECT f(a => 1)'],
    ['postgres', 'DELETE FROM ONLY t'],
    ['postgres', 'DELETE FROM t WHERE CURRENT OF c'],
    ['postgres', '(SELECT a FROM t LIMIT 1) ORDER BY a'],
    ['postgres', "COMMIT PREPARED 'x'"],
    ['mysql', 'SELECT a || b'],
    ['mysql', 'SELECT SQL_NO_CACHE a FROM t'],
    ['mysql', 'DELETE FROM t /*!50000 WHERE a */'],
    ['mysql', 'DELETE FROM t USING t JOIN u'],
    ['mysql', 'START SLAVE'],
    ['mysql', 'COMMIT RELEASE'],
    ['sqlite', 'SELECT a FROM t INDEXED BY i'],
  ];
  for (const [dialect, text] of unknown) {
    it(`keeps ${text} as text (${dialect})`, () => {
      const statement = parse(text, dialect);
      assert.deepEqual([statement.type, statement.toSql()], ['unknown', text]);
    });
  }

  it('says where the grammar stopped', () => {
    const [, { whyUnknown, offset }] = new SqlParser().parseBatch('SELECT 1;\nSELECT a\n  FROM t WHERE ORDER');
    assert.deepEqual([offset, whyUnknown.line, whyUnknown.column], [10, 3, 16]);
  });

  it('finds only statements and variables in delimit mode', () => {
    const { type, variables, whyUnknown } = new SqlParser({ mode: 'delimit' }).parse('SELECT ##a');
    assert.deepEqual([type, variables[0].name, whyUnknown], ['unknown', 'a', undefined]);
  });

  it('leaves the remainder unread', () => {
    const { statement, remainder } = new SqlParser().parseFirst("; SELECT 1 ; SELECT 'open");
    assert.deepEqual([statement.text, remainder], ['SELECT 1', " SELECT 'open"]);
    assert.deepEqual(new SqlParser().parseFirst('-- nothing'), { statement: undefined, remainder: '' });
  });

  it('keeps a custom delimiter in force for the remainder', () => {
    const parser = new SqlParser({ dialect: 'mysql' });
    const { remainder } = parser.parseFirst('DELIMITER //\nDO 1// DO 2; DO 3//');
    assert.equal(parser.parse(remainder).text, 'DO 2; DO 3');
  });

  it('keeps client commands on request', () => {
    const batch = new SqlParser({ dialect: 'mysql', keepClientCommands: true }).parseBatch('DELIMITER !\nDO 1!');
    assert.deepEqual(batch.statements.map(String), ['DELIMITER !', 'DO 1']);
  });

  const errors = [
    [' ; ', { code: 'empty-statement' }],
    ['SELECT 1; SELECT 2', { code: 'multiple-statements' }],
    ['SELECT\n  $q$open', { code: 'sql-syntax', line: 2, column: 3 }],
    ['SELECT /* open', { code: 'sql-syntax', line: 1, column: 8 }],
    ['SELECT ##a::strng', { code: 'sql-syntax', column: 8, hint: 'Did you mean "string"?' }],
    ['SELECT ## /* name:a colour:red */', { code: 'sql-syntax', column: 10 }],
    ['SELECT ##a::int, ##a::date', { code: 'type-mismatch' }],
    ['\\connect other', { code: 'sql-syntax', column: 1 }],
  ];
  for (const [text, expected] of errors) {
    it(`refuses ${JSON.stringify(text)}`, () => assert.throws(() => parse(text, 'postgres'), expected));
  }

  it('refuses a dialect that does not exist', () => {
    assert.throws(() => new SqlParser({ dialect: 'constructor' }), { code: 'unknown-dialect' });
  });

  it('reads files, and names them in errors', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'trueup-sql-'));
    const file = join(folder, 'script.sql');
    try {
      writeFileSync(file, '\ufeffSELECT 1;;\nCOMMIT;\n');
      assert.deepEqual((await new SqlParser().parseFile(file)).statements.map(String), ['SELECT 1', 'COMMIT']);
      writeFileSync(file, 'SELECT 1;\nSELECT "a');
      await assert.rejects(new SqlParser().parseFile(file), {
        position: { file, line: 2, column: 8 },
        remainder: 'SELECT "a',
      });
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
