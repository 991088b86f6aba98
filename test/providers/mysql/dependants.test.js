import assert from 'node:assert/strict';
import { describeMigrations, rowsOf } from '../../support/scenario.js';

const skipUnless = (_server, live) => live.query('SELECT VERSION() AS v').then(([{ v }]) => v.includes('MariaDB'));
const numbered = (how) => `CREATE TABLE t (id bigint NOT NULL ${how} PRIMARY KEY, a int)`;
const drawing = (name, options = '') => `CREATE SEQUENCE ${name} ${options}; ${numbered(`DEFAULT nextval(${name})`)}`;
const threeGiven = 'INSERT INTO t (a) VALUES (1), (2), (3); DELETE FROM t WHERE a = 3';
const next = (id) => async (_plan, live) => {
  await live.run('INSERT INTO t (a) VALUES (9)');
  assert.deepEqual((await rowsOf(live, 'SELECT id FROM t WHERE a = 9')).flat().map(Number), [id]);
};

describe('MariaDB counters that take over a column', () => {
  describeMigrations(
    'mysql',
    [
      ['AUTO_INCREMENT to a sequence', numbered('AUTO_INCREMENT'), threeGiven, drawing('ids'), 4],
      ['one sequence to another', drawing('old_ids'), threeGiven, drawing('ids'), 4],
      ['a sequence to AUTO_INCREMENT', drawing('ids'), threeGiven, numbered('AUTO_INCREMENT'), 4],
      ['no counter to a sequence', numbered(''), 'INSERT INTO t VALUES (41, 1)', drawing('ids'), 42],
      [
        'no counter to a falling sequence',
        numbered(''),
        'INSERT INTO t VALUES (-5, 1)',
        drawing('ids', 'INCREMENT -1'),
        -6,
      ],
      [
        'AUTO_INCREMENT to a sequence that starts later',
        numbered('AUTO_INCREMENT'),
        threeGiven,
        drawing('ids', 'START 500'),
        500,
      ],
      ['an unused AUTO_INCREMENT to a sequence', numbered('AUTO_INCREMENT'), 'DO 0', drawing('ids'), 1],
    ].map(([name, current, data, desired, id]) => ({
      name: `goes from ${name}`,
      skipUnless,
      current,
      data,
      desired,
      expect: next(id),
    })),
  );
});

describe("MySQL programs when the database's character set changes", () => {
  const programs = {
    procedures: ['put', 'CREATE PROCEDURE put(word varchar(9)) INSERT INTO t VALUES (word)'],
    triggers: [
      'twice',
      'CREATE TRIGGER twice BEFORE INSERT ON t FOR EACH ROW BEGIN DECLARE word text DEFAULT NEW.a; SET NEW.a = CONCAT(word, word); END',
    ],
    functions: ['one', 'CREATE FUNCTION one() RETURNS int DETERMINISTIC RETURN 1'],
  };
  describeMigrations('mysql', [
    {
      name: 'creates those again that declare text, and no others',
      current: `ALTER DATABASE CHARACTER SET latin1; CREATE TABLE t (a varchar(9));
        ${Object.values(programs)
          .map(([, sql]) => sql)
          .join(';')}`,
      spec: [
        'schemas: [{ name: app, mysql: { charset: utf8mb4 } }]',
        'tables: [{ name: t, columns: [{ name: a, type: varchar(9) }] }]',
        ...Object.entries(programs).map(([list, [name, sql]]) => `${list}: [{ name: ${name}, sql: "${sql}" }]`),
      ].join('\n'),
      async expect({ steps }, live) {
        assert.doesNotMatch(steps.flatMap(({ sql }) => sql).join(), /FUNCTION/);
        await live.run("CALL put('λ')");
      },
      check: 'SELECT a FROM t',
      rows: [['λλ']],
    },
  ]);
});

describe('MySQL programs that fill a table by position', () => {
  const withTrigger = (columns, list) => `CREATE TABLE t (id int); CREATE TABLE log (${columns});
    CREATE TRIGGER seen AFTER INSERT ON t FOR EACH ROW INSERT log ${list} VALUES (NEW.id, 7)`;
  const current = 'CREATE TABLE t (id int); CREATE TABLE log (b int, a int)';
  describeMigrations('mysql', [
    {
      name: "refuses a new one if the table's columns are in another order",
      current,
      desired: withTrigger('a int, b int', ''),
      refuse: /seen: it uses log by position.*b, a/,
    },
    { name: 'takes one that names the columns', current, data: 'DO 0', desired: withTrigger('a int, b int', '(a, b)') },
    {
      name: 'takes one for a table that gains a column in front',
      current: 'CREATE TABLE t (id int); CREATE TABLE log (b int)',
      desired: withTrigger('a int, b int', ''),
      expect: (_plan, live) => live.run('INSERT INTO t VALUES (1)'),
      check: 'SELECT a, b FROM log',
      rows: [[1, 7]],
    },
  ]);
});
