import assert from 'node:assert/strict';
import { ServerOperation } from '../../../src/core/operation/server-operation.ts';
import { defaultName } from '../../../src/providers/postgres/model/names.ts';
import { targetFor } from '../../../src/providers/postgres/target.ts';
import { rowsOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';

const postgres = targetFor({ provider: 'postgres' });

function render(type, values) {
  const operation = new ServerOperation(type, postgres);
  for (const [path, value] of Object.entries(values)) operation.set(path, value);
  return postgres.render([operation]).join(';\n').replace(/\s+/g, ' ');
}

const cases = {
  'a table with a parent, a comment and a serial column of its own width': [
    'CREATE_TABLE',
    {
      '/TABLE_DEF_P/TABLE_NAME': 'Dog',
      '/TABLE_DEF_P/TABLE_COMMENT': "man's friend",
      '/TABLE_PARENTS_S/0/TABLE_PARENT_TABLE': '"Animal"',
      '/TABLE_PARENTS_S/0/TABLE_PARENT_COPY': true,
      '/FIELDS_A/@COLUMN_NAME/0': 'tag',
      '/FIELDS_A/@COLUMN_TYPE/0': 'bigint',
      '/FIELDS_A/@COLUMN_AUTOINC/0': true,
    },
    `CREATE TABLE dog ( tag bigserial ) INHERITS ("Animal"); COMMENT ON TABLE dog IS 'man''s friend'`,
  ],
  'a column of a portable type': [
    'ADD_COLUMN',
    {
      '/COLUMN_DEF_P/TABLE_NAME': 'dog',
      '/COLUMN_DEF_P/COLUMN_NAME': 'user',
      '/COLUMN_DEF_P/COLUMN_TYPE': 'gchararray',
    },
    'ALTER TABLE dog ADD COLUMN "user" text',
  ],
  'a view with column names': [
    'CREATE_VIEW',
    { '/VIEW_DEF_P/VIEW_NAME': 'one', '/VIEW_DEF_P/VIEW_DEF': 'SELECT 1;', '/FIELDS_A/@COLUMN_NAME/0': 'n' },
    'CREATE VIEW one (n) AS SELECT 1',
  ],
  'a database with an owner': [
    'CREATE_DB',
    { '/DB_DEF_P/DB_NAME': 'kennel', '/DB_DEF_P/DB_OWNER': 'keeper' },
    'CREATE DATABASE kennel OWNER keeper',
  ],
  'a role with capabilities and a group': [
    'CREATE_USER',
    {
      '/USER_DEF_P/USER_NAME': 'keeper',
      '/USER_DEF_P/CAP_CREATEDB': true,
      '/USER_DEF_P/CAP_LOGIN': false,
      '/GROUPS_S/0/ROLE': 'staff',
    },
    'CREATE ROLE keeper CREATEDB; GRANT staff TO keeper',
  ],
  'a role that loses a capability': [
    'ALTER_USER',
    { '/USER_DEF_P/USER_NAME': 'keeper', '/USER_DEF_P/CAP_LOGIN': false },
    'ALTER ROLE keeper NOLOGIN',
  ],
};

describe("PostgreSQL's SQL", () => {
  for (const [name, [type, values, sql]] of Object.entries(cases)) {
    it(`renders ${name}`, () => assert.equal(render(type, values), sql));
  }

  describeEngine('postgres', () => {
    it('chooses the names that the server does, however long their parts', () =>
      withDatabase('postgres', async (connection) => {
        for (const [table, column] of [
          ['t'.repeat(63), 'c'],
          ['u', 'ü'.repeat(31)],
          ['語'.repeat(21), 'c'.repeat(40)],
        ]) {
          await connection.run(
            `CREATE TABLE "${table}" ("${column}" int CHECK ("${column}" > 0) CHECK ("${column}" < 9))`,
          );
          const names = await rowsOf(
            connection,
            `SELECT conname FROM pg_constraint WHERE conrelid = '"${table}"'::regclass ORDER BY oid`,
          );
          const first = defaultName(table, [column], 'check');
          assert.deepEqual(names.flat(), [first, defaultName(table, [column], 'check', (name) => name === first)]);
        }
      }));
  });
});
