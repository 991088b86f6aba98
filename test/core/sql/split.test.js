import assert from 'node:assert/strict';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { splitStatements } from '../../../src/core/sql/split.ts';

const split = (dialect, text) => splitStatements(text, dialectOf(dialect));

describe('splitStatements', () => {
  const whole = {
    postgres: [
      `SELECT ';', ";" /* ; */, $$;$$`,
      'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2; END',
      'CREATE RULE r AS ON INSERT TO t DO (DELETE FROM a; DELETE FROM b)',
      'BEGIN',
    ],
    sqlite: [
      'CREATE TEMP TRIGGER g AFTER INSERT ON t BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; DELETE FROM u; END',
      'CREATE TABLE event (begin int, end int)',
    ],
    mariadb: [
      'CREATE PROCEDURE p() BEGIN IF a THEN SELECT IF(1, 2, 3); ELSE BEGIN END; END IF; END',
      'CREATE PROCEDURE p() outer_loop: LOOP REPEAT SET @a = REPEAT(1, 2); UNTIL a END REPEAT; END LOOP',
      'CREATE PROCEDURE p() BEGIN DECLARE EXIT HANDLER FOR NOT FOUND BEGIN SET @a = 1; END; SELECT begin, end FROM t; END',
      'CREATE PROCEDURE p() BEGIN CASE a WHEN 1 THEN SELECT CASE WHEN b THEN 1 END; END CASE; WHILE a DO DO 1; END WHILE; END',
      'CREATE DEFINER = a@b TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.end = 1',
      'CREATE FUNCTION IF NOT EXISTS f() RETURNS text CHARACTER SET utf8 BEGIN RETURN 1; END',
      'BEGIN NOT ATOMIC SELECT 1; END',
      '/*!40101 SET NAMES utf8 */',
    ],
    generic: [
      'DECLARE total int; BEGIN total := 1; END',
      'CREATE PROCEDURE tidy(n int) IS spare int; BEGIN DELETE FROM t; END',
      'DECLARE c CURSOR FOR SELECT 1',
      'SELECT begin FROM t',
      "CREATE FUNCTION f() RETURNS int AS 'SELECT 1;' LANGUAGE sql",
    ],
  };
  for (const [dialect, statements] of Object.entries(whole)) {
    for (const statement of statements) {
      it(`finds the end of ${statement} (${dialect})`, () => {
        const texts = split(dialect, `-- first\n${statement} ;; SELECT 9`).map(({ text }) => text);
        assert.deepEqual(texts, [statement, 'SELECT 9']);
      });
    }
  }

  it('obeys DELIMITER, even at the end of a word', () => {
    const items = split('mysql', "DELIMITER $$\nDO 1; DO '$$' END$$\nDELIMITER ;\nDO 2; DO 3");
    assert.deepEqual(
      items.map(({ text }) => text),
      ["DO 1; DO '$$' END", 'DO 2', 'DO 3'],
    );
  });

  it('tells client commands and COPY rows from statements', () => {
    const items = split('postgres', "\\connect shop\nCOPY t FROM stdin;\nit's; data\n\\.\nSELECT 1");
    assert.deepEqual(
      items.map(({ kind, text }) => [kind, text]),
      [
        ['command', '\\connect shop'],
        ['statement', 'COPY t FROM stdin'],
        ['copy-data', "it's; data\n"],
        ['statement', 'SELECT 1'],
      ],
    );
  });
});
