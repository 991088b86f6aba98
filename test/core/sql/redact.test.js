import assert from 'node:assert/strict';
import fc from 'fast-check';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { redactSql, withoutLiterals } from '../../../src/core/sql/redact.ts';
import { redactText } from '../../../src/support/passwords.ts';

/** `@@` stands for the password, and so for the `***` that takes its place. A second text is the result, if it differs. */
const withPassword = {
  postgres: [
    [`CREATE ROLE a LOGIN ENCRYPTED PASSWORD '@@' VALID UNTIL '2030-01-01'`],
    [`alter user "a b" with password /* new */ '@@'; SELECT 'kept'`],
    [`ALTER ROLE a PASSWORD E'@@\\''`, `ALTER ROLE a PASSWORD '***'`],
    [`ALTER ROLE a PASSWORD $x$@@$x$`, `ALTER ROLE a PASSWORD '***'`],
    [`ALTER ROLE a PASSWORD 'one'\n'@@'`, `ALTER ROLE a PASSWORD '***'`],
    [`ALTER ROLE a PASSWORD "@@"`, `ALTER ROLE a PASSWORD '***'`],
    [`ALTER ROLE a PASSWORD @@ LOGIN`, `ALTER ROLE a PASSWORD '***' LOGIN`],
    [`ALTER ROLE a PASSWORD 'it's @@'`, `ALTER ROLE a PASSWORD '***'`],
    [`CREATE ROLE a PASWORD '@@'`],
    [`CREATE USER MAPPING FOR a SERVER s OPTIONS (user 'a', "password" '@@')`],
    [`ALTER SERVER s OPTIONS (SET host 'h', ADD sslpassword '@@')`],
    [`CREATE SUBSCRIPTION s CONNECTION 'host=h password=@@ dbname=d' PUBLICATION p`],
    [
      `SELECT dblink_connect('host = h password = ''a @@'' port=1')`,
      `SELECT dblink_connect('host = h password = *** port=1')`,
    ],
    [`SELECT dblink('postgres://a:@@@h/d', 'SELECT 1'), 'x@y'`],
    [`SELECT dblink('postgresql://h/d?password=@@&user=a', '')`],
    [`SELECT dblink_exec('c', 'ALTER ROLE a PASSWORD ''@@''')`],
    [`DO $$ BEGIN IF true THEN CREATE ROLE a PASSWORD '@@'; END IF; END $$`],
    [`DO $$ BEGIN EXECUTE format('ALTER ROLE %I PASSWORD %L', who, '@@'); END $$`],
    [`DO $$ BEGIN EXECUTE 'ALTER ROLE ' || who || ' PASSWORD ' || quote_literal('@@'); END $$`],
    [`DO $$ DECLARE app_password text := '@@'; BEGIN END $$`],
    [`CREATE FUNCTION f() RETURNS text AS $$ SELECT dblink_connect('user=a password=@@') $$ LANGUAGE sql`],
    [`ALTER SYSTEM SET primary_conninfo = 'host=h password=@@'`],
    [`ALTER DATABASE d SET app.smtp_password TO '@@'`],
    [`COPY t FROM PROGRAM 'PGPASSWORD=@@ psql -c "TABLE t"'`],
    [`UPDATE users SET password = crypt('@@', gen_salt('bf')) WHERE name = 'ann'`],
    [`-- was: ALTER ROLE a PASSWORD '@@'\nSELECT 1`],
    [`SELECT dblink('host=h password=@@`],
  ],
  mariadb: [
    [`CREATE USER 'a'@'%' IDENTIFIED BY '@@', 'b'@'h' IDENTIFIED BY '@@' PASSWORD EXPIRE NEVER`],
    [`CREATE OR REPLACE USER a IDENTIFIED BY "@@"`, `CREATE OR REPLACE USER a IDENTIFIED BY '***'`],
    [`CREATE USER a IDENTIFIED BY PASSWORD '@@'`],
    [`CREATE USER a IDENTIFIED BY @@`, `CREATE USER a IDENTIFIED BY '***'`],
    [`CREATE USER a IDENTIFED BY '@@'`],
    [`CREATE USER a IDENTIFIED VIA ed25519 USING PASSWORD('@@') OR pam USING '@@'`],
    [`ALTER USER a IDENTIFIED WITH 'caching_sha2_password' BY '@@' REPLACE '@@' RETAIN CURRENT PASSWORD`],
    [`ALTER USER a IDENTIFIED WITH p AS 0x1234abcd`, `ALTER USER a IDENTIFIED WITH p AS '***'`],
    [`/*!50003 CREATE USER a IDENTIFIED BY '@@' */`],
    [`GRANT ALL ON d.* TO 'a'@'%' IDENTIFIED BY '@@' WITH GRANT OPTION`],
    [`SET PASSWORD FOR 'a'@'%' = '@@'`],
    [`SET PASSWORD = PASSWORD('@@')`],
    [`CREATE SERVER s FOREIGN DATA WRAPPER mysql OPTIONS (USER 'a', PASSWORD '@@')`],
    [`CREATE TABLE t (a int) ENGINE=FEDERATED CONNECTION='mysql://a:@@@h:3306/d/t'`],
    [`CREATE TABLE t (a int) ENGINE=CONNECT CONNECTION='DSN=d;UID=a;PWD=@@;' OPTION_LIST='user=a,password=@@,port=1'`],
    [
      `CREATE TABLE t (a int) COMMENT='wrapper "mysql", password "@@"'`,
      `CREATE TABLE t (a int) COMMENT='wrapper "mysql", password ''***'''`,
    ],
    [`CHANGE MASTER TO MASTER_HOST='h', MASTER_PASSWORD='@@'`],
    [`PREPARE s FROM 'CREATE USER a IDENTIFIED BY \\'@@\\''`, `PREPARE s FROM 'CREATE USER a IDENTIFIED BY ''***'''`],
    [`SET @new_password = '@@'`],
  ],
};

const withNone = {
  postgres: [
    `CREATE TABLE users (password text NOT NULL DEFAULT 'none', CHECK (password <> '' AND password != 'x'))`,
    `COMMENT ON COLUMN users.password IS 'The password''s hash isn''t identified by ''id'''`,
    `CREATE VIEW v AS SELECT 1 FROM users WHERE has_password = 'Y' OR password = '' OR kind = 'password'`,
    `CREATE FUNCTION f(p text) RETURNS void AS $$ -- create user with password and role
       UPDATE users SET password=crypt(p, gen_salt('bf')) WHERE name = 'ann' AND password=p $$ LANGUAGE sql`,
    `DO $$ BEGIN EXECUTE format('CREATE ROLE %I PASSWORD %L', who, secret); END $$`,
    `ALTER ROLE a SET statement_timeout = '5s'`,
    `ALTER ROLE a PASSWORD NULL`,
    `ALTER TABLE users ALTER role TYPE kind USING 'guest'`,
    `SELECT 'http://h:8080/a@b', 'https://a@h/x', '{"url":"http://h","mail":"a@b"}'`,
  ],
  mariadb: [
    `CREATE USER IF NOT EXISTS 'a'@'%' IDENTIFIED VIA unix_socket REQUIRE SUBJECT '/CN=a'`,
    `ALTER USER 'a'@'%' IDENTIFIED BY RANDOM PASSWORD ACCOUNT LOCK`,
    `GRANT SELECT (password) ON d.users TO 'a'@'%'`,
  ],
};

describe('redaction', () => {
  for (const [engine, cases] of Object.entries(withPassword)) {
    for (const [sql, shown = sql] of cases) {
      it(`${engine}: hides the password of ${sql}`, () =>
        assert.equal(redactSql(sql.replaceAll('@@', 'hunter2'), dialectOf(engine)), shown.replaceAll('@@', '***')));
    }
  }

  for (const [engine, cases] of Object.entries(withNone)) {
    for (const sql of cases) it(`${engine}: leaves ${sql}`, () => assert.equal(redactSql(sql, dialectOf(engine)), sql));
  }

  it('hides any password, however deeply it is quoted', () => {
    const quoted = (text) => `'${text.replaceAll("'", "''")}'`;
    const hides = (before, after, depth) => {
      let sql = `ALTER ROLE a PASSWORD ${quoted(`${before}hunter2${after}`)}`;
      for (let level = 0; level < depth; level++) sql = `EXECUTE ${quoted(sql)}`;
      assert.doesNotMatch(redactSql(sql, dialectOf('postgres')), /hunter2/);
    };
    fc.assert(fc.property(fc.string(), fc.string(), fc.nat(3), hides), { seed: 1, numRuns: 300 });
  });

  for (const text of [
    'cannot read postgres:/a:@@@h/d: there is no such file',
    '"mysql://a@corp:@@@h" is not a version',
    'cannot read postgres//a:@@@h/d',
    'found "postgres://a:@@" in tables',
    'no environment "a:@@@shop".',
    'no environment "host=h password=@@".',
    'no file Server=h;Pwd=@@;Database=d',
  ]) {
    it(`hides the password of the message ${text}`, () =>
      assert.equal(redactText(text.replaceAll('@@', 'hun/t#e&r2')), text.replaceAll('@@', '***')));
  }

  it("leaves only the shape of another session's query, even one that the server cut short", () =>
    assert.equal(
      withoutLiterals(
        `UPDATE t1 SET a = 'x', b = -4.5 /* ann */ WHERE c = x'ff' AND d = 'cut sho`,
        dialectOf('postgres'),
      ),
      'UPDATE t1 SET a = ***, b = -*** *** WHERE c = *** AND d = ***',
    ));
});
