import assert from 'node:assert/strict';
import fc from 'fast-check';
import { load as loadYaml } from 'js-yaml';
import { examine } from '../../src/spec/interpret.ts';
import { loadDocuments, readDocuments, schemaOf } from '../../src/spec/load.ts';
import { writeSchema, writeSchemaFiles } from '../../src/spec/write.ts';
import { emptySchema } from '../../src/core/schema/schema.ts';
import { emptyTable } from '../../src/core/schema/table.ts';
import { folderWith } from '../support/cli.js';
import * as arbitrary from './arbitrary-schema.js';
import { read, tableSpec } from './helpers.js';

const table = (name, parts = {}) => ({ ...emptyTable({ name }), columns: [{ name: 'id', type: 'int' }], ...parts });
const withTables = (...tables) => ({ ...emptySchema, tables });
const readFiles = async (files) => schemaOf(await loadDocuments([folderWith(Object.fromEntries(files))]));

describe('writeSchema', () => {
  for (const format of ['yaml', 'json']) {
    it(`gives ${format} that reads back as the same schema, whatever its names and text`, () => {
      const property = fc.property(arbitrary.schema, (schema) => {
        const documents = readDocuments(writeSchema(schema, format), `spec.${format}`);
        assert.deepEqual(documents.problems, []);
        assert.deepEqual(examine(documents).schema, schema);
      });
      fc.assert(property, { seed: 7, numRuns: 120, endOnFailure: true });
    });
  }

  it('writes text that an ordinary YAML or JSON reader also reads as it is', () => {
    const property = fc.property(arbitrary.text, (comment) => {
      const schema = withTables(table('t', { comment, columns: [{ name: 'a', type: 'int', comment }] }));
      for (const { tables } of [loadYaml(writeSchema(schema, 'yaml')), JSON.parse(writeSchema(schema, 'json'))]) {
        assert.deepEqual([String(tables[0].comment), String(tables[0].columns[0].comment)], [comment, comment]);
      }
    });
    fc.assert(property, { seed: 7, numRuns: 1500 });
  });

  it('writes what a person would', () => {
    const text = `version: 1
extensions: [citext]
tables:
  - name: orders
    comment: One row a sale
    columns:
      - { name: id, type: bigint, primaryKey: true, autoIncrement: true }
      - { name: "no", type: varchar(20), notNull: true, unique: true, default: "007" }
      - { name: parent, type: bigint, references: { table: orders, column: id, onDelete: cascade } }
      - { name: total, type: "numeric(10,2)", default: 0 }
      - { name: placed, type: timestamp, default: { sql: CURRENT_TIMESTAMP } }
    uniques:
      - { columns: [parent, total] }
    checks:
      - { name: positive, sql: total >= 0 }
    indexes:
      - { name: recent, columns: [parent, { name: placed, order: desc }], where: total <> 0 }
    mysql: { engine: InnoDB }
views:
  - name: big
    sql: |-
      SELECT id
      FROM orders
grants: []
`;
    assert.equal(writeSchema(read(text), 'yaml'), text);
  });

  it('keeps a column on one line in JSON too', () => {
    const text = writeSchema(read(tableSpec(['{ name: a, type: int, default: { sql: "1" } }'])), 'json');
    assert.match(text, /^ {8}\{ "name": "a", "type": "int", "default": \{ "sql": "1" \} \}$/m);
  });

  it('leaves out flags that are false, but for notNull, where false differs from unstated', () => {
    const schema = withTables(
      table('t', { columns: [{ name: 'a', type: 'int', notNull: false, autoIncrement: false }] }),
    );
    assert.match(writeSchema(schema, 'yaml'), /\{ name: a, type: int, notNull: false \}/);
  });

  const oddities = {
    'a foreign key to a missing table': { foreignKeys: [{ columns: ['id'], references: { table: 'gone' } }] },
    'a foreign key to a missing column': {
      foreignKeys: [{ name: 'k', columns: ['id'], references: { table: 't', columns: ['gone'] } }],
    },
    'a default that is no value of its type': { columns: [{ name: 'a', type: 'int', default: { literal: 'abc' } }] },
    'a column with an empty name': {
      columns: [{ name: '', type: '' }],
      indexes: [{ name: 'i', columns: [{ name: '' }] }],
      foreignKeys: [{ columns: [''], references: { table: 't', columns: [''] } }],
    },
    'text that looks like a variable': { checks: [{ sql: 'a ##b::point IS NULL' }], comment: 'see ##id::int' },
  };
  for (const [what, parts] of Object.entries(oddities)) {
    it(`writes ${what}, as a database may hold, so that it loads`, async () => {
      const schema = withTables(table('t', parts));
      assert.deepEqual(read(writeSchema(schema, 'yaml')), schema);
      assert.deepEqual(await readFiles(writeSchemaFiles(schema)), schema);
    });
  }
});

describe('writeSchemaFiles', () => {
  it('writes one file an object', () => {
    const schema = {
      ...withTables(table('a'), table('b', { schema: 'app' })),
      views: [{ name: 'v', sql: 'SELECT 1' }],
    };
    assert.deepEqual([...writeSchemaFiles(schema).keys()], ['tables/a.yaml', 'tables/app.b.yaml', 'views/v.yaml']);
  });

  it('gives any names safe paths that differ on disks that ignore case', async () => {
    const names = [
      'users',
      'Users',
      'USERS',
      'users~2',
      '../x',
      '.hidden',
      'a/b',
      'a\\b',
      'con',
      'NUL',
      '-rf',
      'é',
      'e\u0301',
    ];
    names.push('#1', '~t', '𝒳'.repeat(200), `${'x'.repeat(300)}1`, `${'x'.repeat(300)}2`);
    const files = writeSchemaFiles(withTables(...names.map((name) => table(name))));
    const paths = [...files.keys()];
    assert.equal(new Set(paths.map((path) => path.normalize().toLowerCase())).size, names.length);
    for (const path of paths) assert.match(path, /^tables\/(?!(con|nul)\.|[.-])[^/\\:*?"<>|]+\.yaml$/i);
    assert.deepEqual((await readFiles(files)).tables.map(({ name }) => name).sort(), names.sort());
  });

  for (const onTable of [{ table: 't' }, {}]) {
    it(`keeps the firing order of triggers ${onTable.table ? 'that name' : 'that leave out'} their table`, async () => {
      const trigger = (name) => ({ kind: 'trigger', name, ...onTable, sql: `CREATE TRIGGER ${name}` });
      const schema = { ...withTables(table('t')), sqlObjects: [...'zyxwvutsrqab'].map(trigger) };
      assert.deepEqual(await readFiles(writeSchemaFiles(schema)), schema);
    });
  }

  for (const schema of [emptySchema, { ...emptySchema, grants: [] }]) {
    it(`keeps an empty schema whose grants are ${schema.grants ? '' : 'not '}managed`, async () => {
      assert.deepEqual(await readFiles(writeSchemaFiles(schema)), schema);
    });
  }
});
