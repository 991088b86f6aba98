import assert from 'node:assert/strict';
import { describeMigrations } from '../../../support/scenario.js';

const sqlOf = (plan) => plan.steps.flatMap((step) => step.sql).join('\n');

const layered = (
  labels,
) => `CREATE TYPE tide AS ENUM (${labels}); CREATE DOMAIN known_tide AS tide NOT NULL DEFAULT 'low';
  CREATE TYPE reading AS (at int, state tide);
  CREATE FUNCTION is_low(t tide) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$SELECT t = 'low'$$;
  CREATE TABLE port (id int PRIMARY KEY, now known_tide, last reading, past tide[] CHECK (is_low(past[1])));
  CREATE VIEW low_ports AS SELECT id FROM port WHERE is_low(now); COMMENT ON TYPE tide IS 'of the sea'`;

describe('PostgreSQL types', () => {
  describeMigrations('postgres', [
    {
      name: 'adds enum labels in place when nothing uses them yet',
      current: `CREATE TYPE tide AS ENUM ('low'); CREATE TABLE port (now tide DEFAULT 'low')`,
      data: `INSERT INTO port DEFAULT VALUES`,
      desired: `CREATE TYPE tide AS ENUM ('dry', 'ebb', 'low', 'high'); CREATE TABLE port (now tide DEFAULT 'low')`,
      expect: (plan) => assert.doesNotMatch(sqlOf(plan), /RENAME|ALTER TABLE/),
    },
    {
      name: 'uses a new label in the plan that adds it',
      current: `CREATE TYPE tide AS ENUM ('low'); CREATE TABLE port (now tide, word text)`,
      data: `INSERT INTO port VALUES ('low', 'high')`,
      desired: `CREATE TYPE tide AS ENUM ('low', 'high'); CREATE TABLE port (now tide DEFAULT 'high' CHECK (now <= 'high'), word tide)`,
      check: 'SELECT now::text, word::text FROM port',
      rows: [['low', 'high']],
    },
    {
      name: 'swaps an enum under a domain, a composite type, an array, a function and a view',
      current: layered(`'low', 'neap', 'high'`),
      data: `INSERT INTO port VALUES (1, 'low', (3, 'high'), '{low,high}')`,
      desired: layered(`'high', 'low'`),
      check: 'SELECT now::text, last::text, past::text FROM port JOIN low_ports USING (id)',
      rows: [['low', '(3,high)', '{low,high}']],
    },
    {
      name: 'refuses to remove a label that a composite value holds',
      current: layered(`'low', 'neap'`),
      data: `INSERT INTO port VALUES (1, 'low', (3, 'neap'), NULL)`,
      desired: layered(`'low'`),
      refuse: /port\.last/,
    },
    {
      name: 'maps a removed label with using',
      current: `CREATE TYPE tide AS ENUM ('low', 'neap'); CREATE TABLE port (now tide)`,
      data: `INSERT INTO port VALUES ('neap')`,
      spec: `
        enums: [{ name: tide, values: [low, slack] }]
        tables: [{ name: port, columns: [{ name: now, type: tide, using: "replace(now::text, 'neap', 'slack')" }] }]`,
      check: 'SELECT now::text FROM port',
      rows: [['slack']],
    },
    {
      name: 'reorders and retypes the attributes of a stored composite type',
      current: `CREATE TYPE size AS (w int, h int, note text); CREATE TABLE crate (s size)`,
      data: `INSERT INTO crate VALUES ((1, 2, NULL)), (NULL)`,
      desired: `CREATE TYPE size AS (h bigint, d int, w int); CREATE TABLE crate (s size)`,
      check: 'SELECT s::text FROM crate ORDER BY 1',
      rows: [['(2,,1)'], [null]],
    },
    {
      name: 'refuses to drop an attribute that holds values',
      current: `CREATE TYPE size AS (w int, note text); CREATE TABLE crate (s size)`,
      data: `INSERT INTO crate VALUES ((1, 'keep'))`,
      desired: `CREATE TYPE size AS (w int); CREATE TABLE crate (s size)`,
      refuse: /crate\.s/,
    },
    {
      name: 'refuses a domain check that stored values fail',
      current: `CREATE DOMAIN score AS int; CREATE TABLE game (id int PRIMARY KEY, s score)`,
      data: `INSERT INTO game VALUES (1, 3), (2, -1)`,
      desired: `CREATE DOMAIN score AS int CHECK (VALUE >= 0); CREATE TABLE game (id int PRIMARY KEY, s score)`,
      refuse: /game\.s cannot take the check score_check.*\(id 2\)/,
    },
    {
      name: 'follows a composite type with its typed table, and replaces a range and a collation',
      current: `CREATE TYPE pair AS (a int); CREATE TABLE pairs OF pair; CREATE TYPE span AS RANGE (subtype = int4);
        CREATE COLLATION plain (locale = 'C'); CREATE TABLE word (w text COLLATE plain UNIQUE)`,
      desired: `CREATE TYPE pair AS (a int, b text); CREATE TABLE pairs OF pair; CREATE TYPE span AS RANGE (subtype = float8, subtype_diff = float8mi);
        CREATE COLLATION plain (locale = 'POSIX'); CREATE TABLE word (w text COLLATE plain UNIQUE)`,
    },
    {
      name: 'creates an extension before its users, and drops it after them',
      current: `CREATE TABLE person (mail text)`,
      desired: `CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext; CREATE EXTENSION pg_trgm;
        CREATE TABLE person (mail ext.citext, name text); CREATE INDEX by_name ON person USING gist (name gist_trgm_ops (siglen = 32))`,
    },
  ]);
});
