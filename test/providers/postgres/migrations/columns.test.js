import assert from 'node:assert/strict';
import { describeMigrations } from '../../../support/scenario.js';

const sqlOf = (plan) => plan.steps.flatMap((step) => step.sql);

function damaged(from, to, kept, harmed) {
  return {
    name: `refuses ${harmed} on its way from ${from} to ${to}`,
    current: `CREATE TABLE sample (id int PRIMARY KEY, v ${from})`,
    data: `INSERT INTO sample VALUES (1, ${kept}), (2, ${harmed}), (3, NULL)`,
    spec: `tables: [{ name: sample, columns: [{ name: id, type: int, primaryKey: true }, { name: v, type: "${to}" }] }]`,
    refuse: /sample\.v cannot become .*1 row holds .*\(id 2\)/,
  };
}

describe('PostgreSQL columns', () => {
  describeMigrations('postgres', [
    damaged('text', 'varchar(3)', `'abc'`, `'abc  '`),
    damaged('text[]', 'varchar(3)[]', `'{a,NULL}'`, `'{a,long}'`),
    damaged('bigint', 'smallint', '-32768', '32768'),
    damaged('numeric', 'integer', '2.0', '2.5'),
    damaged('double precision', 'real', '0.5', '0.1'),
    damaged('text', 'integer', `'12'`, `'twelve'`),
    damaged('text', 'numeric(5,1)', `'1.50'`, `'1.55'`),
    damaged('timestamp', 'date', `'2020-01-01'`, `'2020-01-01 09:00'`),
    damaged('integer', 'boolean', '1', '2'),
    {
      name: 'converts several columns in one rewrite',
      current: `CREATE TABLE log (n int DEFAULT 1 CHECK (n > 0), day text, doc json, flag smallint)`,
      data: `INSERT INTO log VALUES (5, '2021-03-04', '{"a":  1}', 1)`,
      desired: `CREATE TABLE log (n numeric DEFAULT 1 CHECK (n > 0), day date, doc jsonb, flag boolean)`,
      check: `SELECT n::text, day::text, doc::text, flag FROM log`,
      rows: [['5', '2021-03-04', '{"a": 1}', true]],
      expect: (plan) => assert.equal(sqlOf(plan).filter((sql) => sql.includes(' TYPE ')).length, 1),
    },
    {
      name: 'changes storage, statistics, collation and comments both ways',
      current: `CREATE TABLE note (body text, tag text COLLATE "C"); ALTER TABLE note ALTER tag SET (n_distinct = 4)`,
      desired: `CREATE TABLE note (body varchar(900) COLLATE "C", tag text);
        ALTER TABLE note ALTER body SET STORAGE EXTERNAL, ALTER body SET STATISTICS 7, ALTER tag SET STORAGE MAIN;
        COMMENT ON COLUMN note.body IS 'what''s said'`,
    },
    {
      name: 'backfills from a column that is dropped, without firing triggers or rules',
      current: `CREATE TABLE pupil (id int PRIMARY KEY, full_name text); CREATE TABLE audit (what text);
        CREATE FUNCTION spy() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN INSERT INTO audit VALUES ('seen'); RETURN NEW; END$$;
        CREATE TRIGGER spy BEFORE UPDATE ON pupil FOR EACH ROW EXECUTE FUNCTION spy(); ALTER TABLE pupil ENABLE ALWAYS TRIGGER spy;
        CREATE RULE frozen AS ON UPDATE TO pupil DO INSTEAD NOTHING`,
      data: `INSERT INTO pupil VALUES (1, 'Ann Lee')`,
      spec: `
        tables:
          - { name: audit, columns: [{ name: what, type: text }] }
          - name: pupil
            columns:
              - { name: id, type: int, primaryKey: true }
              - { name: first, type: text, notNull: true, default: none, backfill: "split_part(full_name, ' ', 1)" }
        functions:
          - name: spy
            sql: create function spy() returns trigger as $$BEGIN INSERT INTO audit VALUES ('seen'); RETURN NEW; END$$ language plpgsql
        triggers:
          - { name: spy, sql: create trigger spy before update on pupil for row execute procedure spy(), postgres: { firing: always } }
        rules:
          - { name: frozen, sql: create rule frozen as on update to pupil do instead nothing }`,
      check: `SELECT first, (SELECT count(*)::int FROM audit) FROM pupil`,
      rows: [['Ann', 0]],
    },
    {
      name: 'refuses to replace stored values by generated ones that differ',
      current: `CREATE TABLE box (side int, area int)`,
      data: `INSERT INTO box VALUES (2, 4), (3, 10)`,
      desired: `CREATE TABLE box (side int, area int GENERATED ALWAYS AS (side * side) STORED)`,
      refuse: /box\.area cannot become generated, because 1 row/,
    },
    {
      name: 'keeps the values of a virtual column that turns plain',
      skipUnless: ({ version }) => version[0] >= 18,
      current: `CREATE TABLE box (side int, area int GENERATED ALWAYS AS (side * side) VIRTUAL, edge int GENERATED ALWAYS AS (side) STORED)`,
      data: `INSERT INTO box VALUES (3)`,
      desired: `CREATE TABLE box (side int, area int, edge int GENERATED ALWAYS AS (side * 4) STORED, half int GENERATED ALWAYS AS (side / 2) VIRTUAL)`,
      check: `SELECT area, edge, half FROM box`,
      rows: [[9, 12, 1]],
    },
    {
      name: 'names, renames and validates NOT NULL constraints',
      skipUnless: ({ version }) => version[0] >= 18,
      current: `CREATE TABLE crew (a int CONSTRAINT old_a NOT NULL, b int, c int, d int NOT NULL);
        ALTER TABLE crew ADD CONSTRAINT has_c NOT NULL c NOT VALID`,
      desired: `CREATE TABLE crew (a int CONSTRAINT new_a NOT NULL, b int CONSTRAINT has_b NOT NULL, c int CONSTRAINT has_c NOT NULL, d int NOT NULL NO INHERIT)`,
    },
    {
      name: 'renames a partitioned table, its key column and its serial column under a view and a trigger',
      current: `CREATE TABLE hit (id serial, yr int) PARTITION BY LIST (yr); CREATE TABLE hit_a PARTITION OF hit FOR VALUES IN (1);
        CREATE INDEX hit_by_id ON hit (id); CREATE VIEW recent AS SELECT id FROM hit`,
      data: `INSERT INTO hit (yr) VALUES (1)`,
      spec: `
        tables:
          - name: visit
            renamedFrom: hit
            columns: [{ name: no, type: serial, renamedFrom: id }, { name: year, type: int, renamedFrom: yr }]
            indexes: [{ name: visit_by_no, renamedFrom: hit_by_id, columns: [no] }]
            postgres: { partitionBy: list (year) }
          - { name: hit_a, postgres: { partitionOf: visit, partitionBound: for values in (1) } }
        views: [{ name: recent, sql: select no from visit }]`,
      check: `INSERT INTO visit (year) VALUES (1) RETURNING no, (SELECT count(*)::int FROM recent)`,
      rows: [[2, 1]],
      expect: (plan) => assert.doesNotMatch(sqlOf(plan).join(), /DROP (TABLE|INDEX|SEQUENCE)/),
    },
  ]);
});
