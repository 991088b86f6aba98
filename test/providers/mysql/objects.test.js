import assert from 'node:assert/strict';
import { describeMigrations } from '../../support/scenario.js';
import { onMariadb, statementsOf, tableSpec } from './support.js';

const table = 'CREATE TABLE t (id int PRIMARY KEY, a int);';
const triggers = (...names) =>
  table +
  names.map((name) => `CREATE TRIGGER ${name[0]} BEFORE INSERT ON t FOR EACH ROW SET NEW.a = ${name.length};`).join('');
const count = (expected) => (plan) =>
  assert.equal(statementsOf(plan).filter((sql) => /^CREATE/.test(sql)).length, expected);

const programs = `${table}
  CREATE FUNCTION f(x int, s varchar(5) CHARSET latin1) RETURNS decimal(6,2) DETERMINISTIC COMMENT 'it''s' RETURN x + LENGTH('a;\\\\');
  CREATE PROCEDURE f(INOUT x int) MODIFIES SQL DATA SQL SECURITY INVOKER main: BEGIN DELETE FROM t; LEAVE main; END main;
  CREATE PROCEDURE bare() (SELECT 1);
  CREATE EVENT nightly ON SCHEDULE EVERY '1:30' HOUR_MINUTE ENDS '2037-01-01' DISABLE COMMENT 'x' DO CALL f(@x);
  CREATE EVENT once ON SCHEDULE AT '2036-05-06 07:08:09' ON COMPLETION PRESERVE DO DELETE FROM t;
  SET sql_mode = '';
  CREATE TRIGGER lax BEFORE UPDATE ON t FOR EACH ROW SET NEW.a = "1";
  SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES';
  CREATE FUNCTION "odd name"() RETURNS text NO SQL RETURN 'a\\b';
  SET sql_mode = DEFAULT;
  CREATE DEFINER = 'some one'@'%.example' PROCEDURE theirs() SELECT 1;`;

describe('MySQL views', () => {
  describeMigrations('mysql', [
    {
      name: 'change with their options',
      current: `${table} CREATE VIEW v AS SELECT id FROM t`,
      desired: `${table} CREATE ALGORITHM = MERGE SQL SECURITY INVOKER VIEW v (\`Key\`) AS SELECT id FROM t WHERE a > 0 WITH LOCAL CHECK OPTION`,
    },
    {
      name: 'are ordered by what they read, not by the names of their columns',
      desired: `${table} CREATE VIEW z AS SELECT a, 1 AS b FROM t; CREATE VIEW b AS SELECT z.a FROM t, z;
        CREATE VIEW a AS SELECT (SELECT MAX(a) FROM b) AS z UNION SELECT '😀'`,
    },
    {
      name: 'change the case of a column',
      current: 'CREATE VIEW v AS SELECT 1 AS total',
      desired: 'CREATE VIEW v AS SELECT 1 AS Total',
    },
    { name: 'take the name of a table', current: table, desired: 'CREATE VIEW t AS SELECT 1 AS id' },
    {
      name: 'follow their table through *',
      current: `${table} CREATE VIEW v AS SELECT * FROM t; CREATE VIEW w AS SELECT v.* FROM v; INSERT INTO t VALUES (1, 2)`,
      spec: tableSpec(
        ['{ name: b, type: int, default: 3 }'],
        'views: [{ name: w, sql: SELECT v.* FROM v }, { name: v, sql: SELECT * FROM t }]',
      ),
      check: 'SELECT * FROM w',
      rows: [[1, 3]],
    },
    {
      name: 'keep a definer that the spec does not state',
      current: "CREATE DEFINER = 'other'@'%' SQL SECURITY INVOKER VIEW v AS SELECT 1 AS a",
      desired: "CREATE DEFINER = 'other'@'%' SQL SECURITY INVOKER VIEW v AS SELECT 2 AS a",
      spec: 'views: [{ name: v, sql: SELECT 2 AS a, mysql: { security: invoker } }]',
    },
  ]);
});

describe('MySQL stored programs', () => {
  describeMigrations('mysql', [
    { name: 'keep their characteristics, definer and sql_mode through YAML', current: table, desired: programs },
    { name: 'keep them through XML', current: table, desired: programs, format: 'xml' },
    {
      name: 'are replaced when only a characteristic changes',
      current:
        'CREATE FUNCTION f() RETURNS int NO SQL RETURN 1; CREATE EVENT e ON SCHEDULE EVERY 60 MINUTE DO SET @a = 1',
      desired:
        'CREATE FUNCTION f() RETURNS int DETERMINISTIC RETURN 1; CREATE EVENT e ON SCHEDULE EVERY 1 HOUR DO SET @a = 1',
    },
    {
      name: 'keep the hour at which an event fires',
      current: "CREATE EVENT e ON SCHEDULE EVERY 1 DAY STARTS '2020-01-01 03:00:00' DO SET @a = 1",
      spec: 'events: [{ name: e, sql: CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO SET @a = 2 }]',
      check: 'SELECT HOUR(starts) FROM information_schema.events WHERE event_schema = DATABASE()',
      rows: [[3]],
    },
    {
      name: 'put a new trigger first and leave the others',
      current: triggers('b', 'c'),
      desired: triggers('z', 'b', 'c'),
      expect: count(1),
    },
    {
      name: 'put a changed trigger back in its place',
      current: triggers('c', 'b', 'a'),
      desired: triggers('c', 'bb', 'a'),
      expect: count(1),
    },
    {
      name: 'reorder triggers',
      current: triggers('a', 'b', 'c', 'd', 'e'),
      desired: triggers('dd', 'e', 'x', 'a', 'b', 'c'),
    },
    {
      name: 'move a trigger to another table',
      current: `${triggers('x')}`,
      desired: 'CREATE TABLE u (a int); CREATE TRIGGER x AFTER DELETE ON u FOR EACH ROW SET @a = OLD.a',
    },
    {
      name: 'follow a renamed table',
      current: triggers('x').replaceAll(' t ', ' old '),
      spec: `
        tables: [{ name: t, renamedFrom: old, columns: [{ name: id, type: int, primaryKey: true }, { name: a, type: int }] }]
        triggers: [{ name: x, sql: CREATE TRIGGER x BEFORE INSERT ON t FOR EACH ROW SET NEW.a = 1 }]`,
      expect: count(0),
    },
    {
      name: 'are not dropped when the spec has none of the kind',
      current: triggers('x'),
      desired: table,
      options: { allow: [] },
      refuse: /data-loss|lose/,
    },
  ]);
});

describe('MariaDB sequences', () => {
  describeMigrations(
    'mysql',
    [
      {
        name: 'come before the defaults that use them',
        desired: 'CREATE SEQUENCE z INCREMENT BY -2 NOCACHE COMMENT "x"; CREATE TABLE a (id int DEFAULT NEXTVAL(z))',
      },
      {
        name: 'change every setting',
        current: 'CREATE SEQUENCE s',
        desired: 'CREATE SEQUENCE s START 50 MINVALUE 50 MAXVALUE 900 INCREMENT 5 CACHE 3 CYCLE',
      },
      {
        name: 'keep their counter through a rename',
        current:
          'CREATE SEQUENCE old NOCACHE; CREATE TABLE t (id int PRIMARY KEY, a int DEFAULT NEXTVAL(old)); INSERT INTO t (id) VALUES (1)',
        spec: tableSpec(
          ['{ name: a, type: int, default: { sql: NEXT VALUE FOR s } }'],
          'sequences: [{ name: s, renamedFrom: old, cache: 0 }]',
        ),
        check: 'SELECT NEXTVAL(s)',
        rows: [[2]],
      },
      {
        name: 'refuse bounds below the counter',
        current: 'CREATE SEQUENCE s; DO SETVAL(s, 500)',
        desired: 'CREATE SEQUENCE s MAXVALUE 99',
        refuse: /counter/,
      },
    ].map((scenario) => ({ ...scenario, skipUnless: onMariadb })),
  );
});
