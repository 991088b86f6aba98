import assert from 'node:assert/strict';
import { describeMigrations } from '../../../support/scenario.js';

const sqlOf = (plan) => plan.steps.flatMap((step) => step.sql).join('\n');
const roles = ['clerk', 'auditor']
  .map((name) => `DO $$BEGIN CREATE ROLE ${name}; EXCEPTION WHEN duplicate_object THEN END$$;`)
  .join('');

const everything = `${roles} CREATE SCHEMA "Back Room" AUTHORIZATION clerk; CREATE EXTENSION btree_gist;
  CREATE DOMAIN code AS varchar(8) COLLATE "C" DEFAULT 'x'; ALTER DOMAIN code ADD CONSTRAINT short CHECK (length(VALUE) < 5) NOT VALID;
  CREATE TABLE room (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, code code NOT NULL, during int4range, parent int REFERENCES room DEFERRABLE,
    CONSTRAINT one_code UNIQUE (code) INCLUDE (parent) WITH (fillfactor = 80), EXCLUDE USING gist (id WITH =, during WITH &&) WHERE (id > 0)
  ) WITH (fillfactor = 70, toast.autovacuum_enabled = false);
  ALTER TABLE room CLUSTER ON room_pkey, REPLICA IDENTITY USING INDEX one_code, ENABLE ROW LEVEL SECURITY, ADD CHECK (id <> 13) NO INHERIT NOT VALID;
  CREATE INDEX by_code ON room (lower(code) text_pattern_ops DESC NULLS LAST); ALTER INDEX by_code ALTER 1 SET STATISTICS 50;
  CREATE UNLOGGED TABLE "Back Room".scrap (n int); CREATE STATISTICS pairs ON id, parent FROM room;
  CREATE FUNCTION first_room() RETURNS int LANGUAGE sql STABLE AS 'SELECT min(id) FROM room'; ALTER TABLE room ALTER parent SET DEFAULT first_room();
  CREATE FUNCTION nearer(int, int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT least($1, $2)';
  CREATE AGGREGATE nearest(int) (SFUNC = nearer, STYPE = int, INITCOND = 99); CREATE OPERATOR <~> (FUNCTION = nearer, LEFTARG = int, RIGHTARG = int);
  CREATE PROCEDURE tidy(INOUT n int DEFAULT 1) LANGUAGE plpgsql AS 'BEGIN END';
  CREATE TYPE side AS ENUM ('left'); CREATE CAST (side AS int) WITH INOUT AS ASSIGNMENT;
  CREATE VIEW open_room (no) WITH (security_barrier) AS SELECT id FROM room WHERE id <~> 3 > 0 WITH LOCAL CHECK OPTION;
  ALTER VIEW open_room ALTER no SET DEFAULT 4; COMMENT ON COLUMN open_room.no IS 'number';
  CREATE MATERIALIZED VIEW tally AS SELECT nearest(id) AS n FROM room; CREATE UNIQUE INDEX tally_n ON tally (n);
  CREATE POLICY own ON room AS RESTRICTIVE FOR UPDATE TO clerk USING (id > 1) WITH CHECK (id > 2);
  CREATE RULE keep AS ON DELETE TO room DO INSTEAD NOTHING; ALTER TABLE room DISABLE RULE keep;
  CREATE PUBLICATION feed FOR TABLE room WITH (publish = 'insert');
  GRANT SELECT, UPDATE (code) ON room TO clerk; GRANT USAGE ON SEQUENCE room_id_seq TO clerk WITH GRANT OPTION;
  REVOKE EXECUTE ON PROCEDURE tidy FROM PUBLIC; REVOKE TRUNCATE ON room FROM CURRENT_USER;
  ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO auditor;
  COMMENT ON CONSTRAINT one_code ON room IS 'a'; COMMENT ON INDEX one_code IS 'b'; COMMENT ON POLICY own ON room IS 'c';
  COMMENT ON CONSTRAINT short ON DOMAIN code IS 'd'; COMMENT ON OPERATOR <~> (int, int) IS 'e'; COMMENT ON SCHEMA public IS 'f'`;

const shared = (type) => `${roles} CREATE TABLE rain (mm ${type}); CREATE MATERIALIZED VIEW wet AS SELECT mm FROM rain;
  CREATE INDEX wet_mm ON wet (mm); ALTER MATERIALIZED VIEW wet OWNER TO clerk; GRANT SELECT (mm) ON wet TO auditor;
  ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC`;

describe('PostgreSQL objects', () => {
  describeMigrations('postgres', [
    { name: 'creates and drops one of everything', desired: everything },
    { name: 'says one of everything in operations', desired: everything, format: 'xml' },
    {
      name: 'recreates all that stands on a column whose type changes',
      current: everything,
      desired: everything
        .replace('parent int REF', 'parent bigint REF')
        .replace('varchar(8)', 'text')
        .replace('INITCOND = 99', 'INITCOND = 7'),
    },
    {
      name: 'brings a materialized view back filled, with an owner and grants that the spec does not manage',
      current: shared('int'),
      data: 'INSERT INTO rain VALUES (4)',
      desired: shared('bigint'),
      spec: `
        tables: [{ name: rain, columns: [{ name: mm, type: bigint }] }]
        views: [{ name: wet, materialized: true, sql: select mm from rain, indexes: [{ name: wet_mm, columns: [mm] }] }]`,
      check: 'SELECT mm FROM wet',
      rows: [[4]],
    },
    {
      name: 'keeps column grants when the same privilege on the table goes',
      current: `${roles} CREATE TABLE pay (a int, b int); GRANT SELECT, INSERT ON pay TO clerk WITH GRANT OPTION; GRANT SELECT (a) ON pay TO clerk`,
      desired: `${roles} CREATE TABLE pay (a int, b int); GRANT INSERT, SELECT (a) ON pay TO clerk`,
    },
    {
      name: 'replaces a view and a function in place where the server can',
      current: `CREATE FUNCTION f(a int) RETURNS int LANGUAGE sql AS 'SELECT 1'; CREATE VIEW v AS SELECT f(1) AS a; CREATE VIEW w AS SELECT a FROM v`,
      data: 'SELECT 1',
      desired: `CREATE FUNCTION f(a int) RETURNS int LANGUAGE sql AS 'SELECT 2'; CREATE VIEW v AS SELECT f(2) AS a, 3 AS b; CREATE VIEW w AS SELECT a FROM v`,
      expect: (plan) => assert.doesNotMatch(sqlOf(plan), /DROP/),
    },
    {
      name: 'creates constraints that are alike, with the comments on their indexes',
      desired: `CREATE TABLE t (n int PRIMARY KEY, EXCLUDE (n WITH =)); ALTER TABLE t ADD UNIQUE (n), ADD CONSTRAINT twin EXCLUDE (n WITH =);
        COMMENT ON INDEX twin IS 'the second'`,
    },
    {
      name: "waits for the columns that a publication lists, and for an identity's sequence that a default uses",
      skipUnless: ({ version }) => version[0] >= 15,
      current: 'CREATE TABLE t (a int, b int); CREATE PUBLICATION p FOR TABLE t (a, b)',
      desired: `CREATE TABLE z (id int GENERATED ALWAYS AS IDENTITY); CREATE TABLE t (a int DEFAULT nextval('z_id_seq'), c int);
        CREATE PUBLICATION p FOR TABLE t (a, c)`,
    },
    {
      name: 'sees that a public schema which was made anew is closed to others',
      skipUnless: ({ version }) => version[0] >= 15,
      desired: `DROP SCHEMA public; CREATE SCHEMA public AUTHORIZATION pg_database_owner; COMMENT ON SCHEMA public IS 'ours'`,
    },
    {
      name: 'alters and drops routines that built-in ones hide',
      current: `CREATE FUNCTION abs(int) RETURNS int LANGUAGE sql AS 'SELECT 1'; CREATE FUNCTION pi() RETURNS int LANGUAGE sql AS 'SELECT 3'`,
      desired: `CREATE FUNCTION abs(int) RETURNS int LANGUAGE sql AS 'SELECT 2';
        COMMENT ON FUNCTION public.abs IS 'ours'; REVOKE ALL ON FUNCTION public.abs FROM PUBLIC`,
    },
    {
      name: 'rebuilds an index whose function changes',
      current: `CREATE FUNCTION f(int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT $1'; CREATE TABLE t (n int); CREATE UNIQUE INDEX i ON t (f(n))`,
      data: 'INSERT INTO t VALUES (1)',
      desired: `CREATE FUNCTION f(int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT $1 + 1'; CREATE TABLE t (n int); CREATE UNIQUE INDEX i ON t (f(n))`,
      check: 'INSERT INTO t VALUES (0), (1) ON CONFLICT DO NOTHING RETURNING n',
      rows: [[0]],
    },
    {
      name: 'renames a key under a foreign key without rebuilding either',
      current: 'CREATE TABLE t (id int CONSTRAINT old PRIMARY KEY, up int REFERENCES t)',
      data: 'INSERT INTO t VALUES (1, 1)',
      desired: 'CREATE TABLE t (id int CONSTRAINT new PRIMARY KEY, up int REFERENCES t)',
      expect: (plan) => assert.equal(sqlOf(plan), 'ALTER TABLE t RENAME CONSTRAINT old TO new'),
    },
    {
      name: 'widens a view that selects * together with its table',
      current: 'CREATE TABLE t (a int, b int); CREATE VIEW v AS SELECT * FROM t; CREATE VIEW w AS SELECT * FROM v',
      desired:
        'CREATE TABLE t (a int, b int, c int); CREATE VIEW v AS SELECT * FROM t; CREATE VIEW w AS SELECT * FROM v',
      spec: `
        tables: [{ name: t, columns: [{ name: a, type: int }, { name: b, type: int }, { name: c, type: int }] }]
        views: [{ name: w, sql: select * from v }, { name: v, sql: select * from t }]`,
    },
    {
      name: 'manages temporal keys and constraints that are not enforced',
      skipUnless: ({ version }) => version[0] >= 18,
      desired: `CREATE TABLE lease (id int4range, during daterange, PRIMARY KEY (id, during WITHOUT OVERLAPS), CHECK (NOT isempty(id)) NOT ENFORCED);
        CREATE TABLE rent (id int4range, during daterange, FOREIGN KEY (id, PERIOD during) REFERENCES lease (id, PERIOD during) NOT ENFORCED)`,
    },
  ]);
});
