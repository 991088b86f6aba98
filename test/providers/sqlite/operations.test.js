import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeOperationsXml } from '../../../src/spec/operations/write.ts';
import { plan } from '../../../src/index.ts';
import { runSql } from '../../../src/core/schema/operations/statements.ts';
import { toOperation } from '../../../src/core/schema/operations/to-operation.ts';
import { emptyTable } from '../../../src/core/schema/table.ts';
import { fileWith, folderWith, trueup } from '../../support/cli.js';
import { assertSettled, catalogOf, rowsOf, specOf } from '../../support/scenario.js';
import { withSchema } from './support.js';

const table = { name: 'T' };
const edit = (action, kind, object, more) => ({ action, subject: { kind, table, object }, ...more });
const schema = (body, index = 'CREATE INDEX i ON t (a)') =>
  `CREATE TABLE t ${body}; ${index}; CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END`;
const start = `${schema('(a text, b int CONSTRAINT once UNIQUE)')}; INSERT INTO t VALUES ('007', NULL)`;

/** The edit, the schema that it must leave or the pattern of its refusal, and any modifiers. */
const cases = {
  'alters a column': [
    edit('alter', 'column', { name: 'A', type: 'text', notNull: true }, { attributes: ['notNull'] }),
    schema('(a text NOT NULL, b int CONSTRAINT once UNIQUE)'),
  ],
  'adds a check': [
    edit('create', 'check', { sql: 'b > 0' }),
    schema('(a text, b int CONSTRAINT once UNIQUE CHECK (b > 0))'),
  ],
  'drops a constraint': [edit('drop', 'unique', { name: 'once', columns: [] }), schema('(a text, b int)')],
  'drops a column that is a key': [edit('drop', 'column', { name: 'b', type: '' }), schema('(a text)')],
  'drops a column with its index': [
    edit('drop', 'column', { name: 'a', type: '' }),
    schema('(b int CONSTRAINT once UNIQUE)', ''),
  ],
  'adds a column with a clock default': [
    edit('create', 'column', { name: 'c', type: 'text', default: { sql: 'CURRENT_DATE' } }),
    schema('(a text, b int CONSTRAINT once UNIQUE, c text DEFAULT CURRENT_DATE)'),
  ],
  'adds no column that exists': [edit('create', 'column', { name: 'a', type: 'int' }), start, { ifNotExists: true }],
  'drops no column that is missing': [edit('drop', 'column', { name: 'z', type: '' }), start, { ifExists: true }],
  'renames an index': [
    edit('rename', 'index', { name: 'i', columns: [] }, { newName: 'j' }),
    schema('(a text, b int CONSTRAINT once UNIQUE)', 'CREATE INDEX j ON t (a)'),
  ],
  'makes a table strict': [
    {
      action: 'alter',
      subject: { kind: 'table', object: { ...emptyTable(table), sqlite: { strict: true } } },
      attributes: ['sqlite.strict'],
    },
    schema('(a text, b int CONSTRAINT once UNIQUE) STRICT'),
  ],
  'refuses a type that damages a value': [
    edit('alter', 'column', { name: 'a', type: 'int' }, { attributes: ['type'] }),
    /cut, rounded or lost/,
  ],
  'refuses NOT NULL over a NULL': [
    edit('alter', 'column', { name: 'b', type: 'int', notNull: true }, { attributes: ['notNull'] }),
    /would hold NULL/,
  ],
};

describe('SQLite operations as written', () => {
  for (const [name, [change, outcome, modifiers]] of Object.entries(cases)) {
    it(name, () =>
      withSchema(start, async (connection) => {
        const performed = connection.perform([toOperation(change, 'sqlite', modifiers)]);
        await (outcome instanceof RegExp ? assert.rejects(performed, outcome) : performed);
        const expected = await withSchema(outcome instanceof RegExp ? start : outcome, (model) =>
          catalogOf('sqlite', model),
        );
        assert.deepEqual(await catalogOf('sqlite', connection), expected);
        assert.deepEqual(await rowsOf(connection, 'SELECT count(*) FROM t'), [[1]]);
      }),
    );
  }

  it('refuses SQL that orphans rows, since no foreign key acts meanwhile', () =>
    withSchema(
      'CREATE TABLE p (id PRIMARY KEY); CREATE TABLE c (p REFERENCES p); INSERT INTO p VALUES (1); INSERT INTO c VALUES (1)',
      async (connection) => {
        await assert.rejects(connection.perform([runSql('DELETE FROM p', 'sqlite')]), /would leave 1 row of c/);
        assert.deepEqual(await rowsOf(connection, 'SELECT id FROM p'), [[1]]);
      },
    ));

  const stricter = () => specOf('tables: [{ name: t, columns: [{ name: a, type: text, notNull: true }] }]');

  it('refuses a planned rebuild once the table has gained a column', () =>
    withSchema('CREATE TABLE t (a text)', async (connection) => {
      const { steps } = await plan(connection, await stricter());
      await connection.run('ALTER TABLE t ADD later');
      await assert.rejects(connection.perform(steps.flatMap((step) => step.operations)), /would lose "later"/);
    }));

  it('runs a rebuild that drops columns, or the drop of a virtual table, only when data loss is allowed', () =>
    withSchema('CREATE TABLE t (a text, b); CREATE VIRTUAL TABLE f USING fts5(a)', async (connection, { url }) => {
      const { steps } = await plan(connection, await stricter());
      const file = fileWith('run.xml', writeOperationsXml(steps.flatMap((step) => step.operations)));
      const { code, stderr } = await trueup(['run', file, '--url', url, '--yes']);
      assert.equal(code, 3);
      assert.match(stderr, /t\.b[^]*virtual table/);
      assert.equal((await trueup(['run', file, '--url', url, '--yes', '--allow', 'data-loss'])).code, 0);
      await assertSettled(connection, await stricter());
    }));

  it('keeps an index that a planned rebuild does not know of', () =>
    withSchema('CREATE TABLE t (a text)', async (connection) => {
      const { steps } = await plan(connection, await stricter());
      await connection.run('CREATE INDEX later ON t (a)');
      await connection.perform(steps.flatMap((step) => step.operations));
      assert.deepEqual(await rowsOf(connection, "SELECT name FROM pragma_index_list('t')"), [['later']]);
    }));

  it('prints a script that is safe on a connection with foreign keys on', () => {
    const sql = `CREATE TABLE p (id INTEGER PRIMARY KEY, a int); CREATE TABLE c (p int REFERENCES p (id) ON DELETE CASCADE);
      INSERT INTO p VALUES (1, 1); INSERT INTO c VALUES (1)`;
    const yaml = `version: 1\ntables:
      - { name: p, columns: [{ name: id, type: integer, primaryKey: true }, { name: a, type: int, notNull: true }] }
      - { name: c, columns: [{ name: p, type: int, references: { table: p, column: id, onDelete: cascade } }] }`;
    return withSchema(sql, async (connection, { url }) => {
      const { stdout } = await trueup(['plan', fileWith('spec.yaml', yaml), '--url', url, '--format', 'sql']);
      await connection.run(stdout);
      await assertSettled(connection, await specOf(yaml));
      assert.deepEqual(await rowsOf(connection, 'SELECT p FROM c'), [[1]]);
    });
  });

  it('creates and drops database files, and removes no other file', () =>
    withSchema('', async (_connection, { url }) => {
      const folder = folderWith({ 'notes.db': 'This is not a database, whatever its name says.' });
      const run = async (type, list, name) => {
        const yaml = `version: 1\noperations: [{ type: ${type}, ${list}: { DB_NAME: ${name}, DB_DIR: ${JSON.stringify(folder)} } }]`;
        const { code } = await trueup([
          'run',
          fileWith('run.yaml', yaml),
          '--url',
          url,
          '--yes',
          '--allow',
          'data-loss',
        ]);
        return [code, existsSync(join(folder, `${name}.db`))];
      };
      assert.deepEqual(await run('CREATE_DB', 'DB_DEF_P', 'app'), [0, true]);
      assert.deepEqual(await run('CREATE_DB', 'DB_DEF_P', 'app'), [1, true]);
      assert.deepEqual(await run('DROP_DB', 'DB_DESC_P', 'app'), [0, false]);
      assert.deepEqual(await run('DROP_DB', 'DB_DESC_P', 'notes'), [1, true]);
    }));
});
