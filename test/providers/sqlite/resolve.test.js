import assert from 'node:assert/strict';
import { plan } from '../../../src/index.ts';
import { specOf } from '../../support/scenario.js';
import { withSchema } from './support.js';

const table = (column, more = '') => `tables: [{ name: t, columns: [{ name: a, ${column} }], ${more} }]`;

const cases = {
  'a word as the default of a number': [table('type: real, default: none'), /no value of type|default/],
  'a constraint inside a type': [table('type: int not null'), /holds "not null" in tables\[t\]\.columns\[a\]/],
  'a collation inside a type': [table('type: text collate nocase'), /"text collate nocase" cannot be the type of t\.a/],
  'a type that STRICT lacks': [table('type: varchar(5)', 'sqlite: { strict: true }'), /cannot be the type/],
  'a counter that is not an integer': [
    table('type: text, primaryKey: true, autoIncrement: true'),
    /cannot auto-increment t\.a/,
  ],
  'a counter with no rowid': [
    table('type: int, primaryKey: true, autoIncrement: true', 'sqlite: { withoutRowid: true }'),
    /cannot auto-increment/,
  ],
  'another schema': [table('type: int', 'schema: sales'), /no schema called sales/],
  'an index method': [table('type: int', 'indexes: [{ name: i, method: gin, columns: [a] }]'), /no gin indexes/],
  'an enum': ['enums: [{ name: e, values: [a] }]', /no named enum types/],
  'a second statement in a view': ['views: [{ name: v, sql: SELECT 1; SELECT 2 }]', /more than one statement/],
  'a materialized view': ['views: [{ name: v, materialized: true, sql: SELECT 1 }]', /no materialized views/],
  'a statement that creates something else': [
    'virtualTables: [{ name: f, sql: CREATE VIRTUAL TABLE g USING fts5(a) }]',
    /does not create it/,
  ],
};

describe('specs that SQLite cannot take', () => {
  for (const [name, [yaml, message]] of Object.entries(cases)) {
    it(`rejects ${name}`, () =>
      withSchema('', (connection) => assert.rejects(async () => plan(connection, await specOf(yaml)), message)));
  }
});
