import { describeMigrations } from '../../../support/scenario.js';

const extensions = 'CREATE EXTENSION seg; CREATE EXTENSION hstore; CREATE EXTENSION cube; CREATE EXTENSION ltree';

const retyping = (from, to, value) => ({
  current: `${extensions}; CREATE TABLE t (id int PRIMARY KEY, v ${from})`,
  data: `INSERT INTO t VALUES (1, '${value}'), (2, NULL)`,
  desired: `${extensions}; CREATE TABLE t (id int PRIMARY KEY, v ${to})`,
  check: 'SELECT v::text FROM t WHERE id = 1',
});

const refused = (from, to, value) => ({
  name: `refuses to make ${from} ${value} into ${to}`,
  ...retyping(from, to, value),
  refuse: /1 row holds a value that would be cut, rounded or lost(, or that can be read in two ways)? \(id 1\)/,
  rows: [[value]],
});

const converts = (from, to, value, printed) => ({
  name: `makes ${from} ${value} into ${to}`,
  ...retyping(from, to, value),
  rows: [[printed]],
});

describe('types with parts, and extensions', () => {
  describeMigrations('postgres', [
    refused('text', 'seg', '1.23456789'),
    refused('numeric', 'seg', '1.23456789'),
    refused('text[]', 'seg[]', '{1.5,1.23456789}'),
    refused('text', 'cube', '0.12345678901234567890123'),
    refused('text', 'hstore', 'a=>1, a=>2'),
    refused('text', 'point', '(0.12345678901234567890123,1)'),
    refused('text', 'tsvector', 'to be or not to be'),
    refused('text', 'daterange', '[2020-01-01 10:00,2020-02-01)'),
    refused('text', 'tsrange', '[2020-01-01,2020-02-01 10:00+05:45)'),
    converts('text', 'box', '0,0,1.0,2', '(1,2),(0,0)'),
    converts('text', 'daterange', '[2020-01-01,2020-01-31]', '[2020-01-01,2020-02-01)'),
    converts('text', 'tsrange', '[2020-01-01 10:00,)', '["2020-01-01 10:00:00",)'),
    converts('numeric', 'seg', '1.5', '1.5'),
    converts('text', 'cube', '1.50,-2e3,.5', '(1.5, -2000, 0.5)'),
    converts('text', 'hstore', 'b=>été,a=>007', '"a"=>"007", "b"=>"été"'),
    converts('text', 'ltree', 'top.1e99999.10', 'top.1e99999.10'),
    ...['citext', '{ name: citext, schema: ext }'].map((entry) => ({
      name: `leaves the schema that holds the extension ${entry} as it is`,
      current: `CREATE SCHEMA ext; COMMENT ON SCHEMA ext IS 'its own'; CREATE EXTENSION citext SCHEMA ext`,
      spec: `extensions: [${entry}]`,
      check: `SELECT obj_description('ext'::regnamespace, 'pg_namespace')`,
      rows: [['its own']],
    })),
    {
      name: 'drops the schema that an extension moves out of',
      current: 'CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext',
      spec: 'extensions: [{ name: citext, schema: public }]',
      desired: 'CREATE EXTENSION citext',
    },
  ]);
});
