import assert from 'node:assert/strict';
import { apply, plan } from '../../../src/index.ts';
import { assertSettled, inspectedSpec, rowsOf, specOf } from '../../support/scenario.js';
import { editStoredText, storedText, withSchema } from './support.js';

const quoted = `
  CREATE TABLE t (a text CHECK (a <> 'none'), b AS (a || 'none'), c int);
  CREATE INDEX i ON t (a) WHERE a <> 'none';
  CREATE TABLE u (a text REFERENCES t (a), b);
  CREATE VIEW v AS SELECT 'none' AS word FROM u;
  INSERT INTO t (a, c) VALUES ('x', 1)`;

const quotedSpec = ({ t = 'name: t', a = 'a', c = 'type: int', b = ', { name: b, type: "" }' } = {}) =>
  specOf(`
    tables:
      - { ${t},
          columns: [
            { name: ${a}, renamedFrom: a, type: text, check: '${a} <> "none"' },
            { name: b, type: "", generated: { sql: '${a} || "none"' } },
            { name: c, ${c} }],
          indexes: [{ name: i, columns: [${a}], where: '${a} <> "none"' }] }
      - name: u
        columns: [{ name: a, type: text, references: { table: ${/\w+$/.exec(t)[0]}, column: ${a} } }${b}]
    views: [{ name: v, sql: 'SELECT "none" AS word FROM u' }]`);

async function converge(connection, spec) {
  await apply(connection, spec, { allow: ['data-loss'] });
  await assertSettled(connection, spec);
}

describe('SQLite schemas that our build cannot create', () => {
  describe('double-quoted strings', () => {
    const changes = {
      'a rebuild': { c: 'type: int, notNull: true' },
      'renaming the table': { t: 'renamedFrom: t, name: s' },
      'renaming a column': { a: 'z' },
      'dropping a column of another table': { b: '' },
    };
    for (const [name, change] of Object.entries(changes)) {
      it(`survive ${name}`, () =>
        withSchema(quoted, async (connection) => {
          await editStoredText(connection, { "'none'": '"none"' });
          await assertSettled(connection, await quotedSpec());
          await converge(connection, await quotedSpec(change));
          assert.deepEqual(await rowsOf(connection, `SELECT b FROM ${change.t ? 's' : 't'}`), [['xnone']]);
          assert.match(await storedText(connection, 'i'), /"none"/);
        }));
    }

    it('are stored as written, with a warning', () =>
      withSchema('', async (connection) => {
        const spec = await quotedSpec();
        assert.match((await plan(connection, spec)).warnings[0], /names no column, and so is a string, such as "none"/);
        await converge(connection, spec);
        await assert.rejects(connection.run("INSERT INTO t (a) VALUES ('none')"), /CHECK constraint failed/);
      }));

    it('are checked against the rows', () =>
      withSchema("CREATE TABLE t (a text); INSERT INTO t VALUES ('none')", async (connection) => {
        const spec = await specOf(`tables: [{ name: t, columns: [{ name: a, type: text, check: 'a <> "none"' }] }]`);
        await assert.rejects(apply(connection, spec), /1 row fails it/);
      }));
  });

  describe('functions and collations of an application', () => {
    const application = { 'abs(': 'own(', nocase: 'local', ' LIKE ': ' REGEXP ' };
    const withRows = (definition, more = '') =>
      `CREATE TABLE t (${definition}, n int); ${more}; INSERT INTO t (a) VALUES ('x')`;
    const changed = async (connection) => {
      await editStoredText(connection, application);
      await editStoredText(connection, { 'n int': 'n bigint' });
      const spec = await inspectedSpec(connection);
      await editStoredText(connection, { 'n bigint': 'n int' });
      return spec;
    };

    it('are created from nothing', () =>
      withSchema(
        withRows('a text COLLATE nocase UNIQUE, b AS (abs(a))', 'CREATE INDEX i ON t (abs(a))'),
        async (model) => {
          const spec = await changed(model);
          await withSchema('', (connection) => converge(connection, spec));
        },
      ));

    it('are kept in a rebuild that does not need them', () =>
      withSchema(
        withRows("a text COLLATE nocase CHECK (a LIKE 'x')", 'CREATE VIEW v AS SELECT abs(a) FROM t'),
        async (connection) => {
          await converge(connection, await changed(connection));
          assert.match(await storedText(connection, 't'), /COLLATE local[^]*REGEXP/);
          assert.deepEqual(await rowsOf(connection, 'SELECT a FROM t'), [['x']]);
        },
      ));

    for (const vacuum of ['NONE', 'FULL']) {
      it(`leave indexes whole in a rebuild, with auto_vacuum ${vacuum}`, () => {
        const rows = `CREATE UNIQUE INDEX i ON t (abs(a)); CREATE INDEX j ON t (c) WHERE t.a > 9; CREATE INDEX k ON t (n);
      WITH RECURSIVE s(v) AS (SELECT 1 UNION ALL SELECT v + 1 FROM s WHERE v < 3000)
        INSERT INTO t (rowid, a, c) SELECT v * 3, v, hex(v) FROM s`;
        return withSchema(
          `PRAGMA auto_vacuum = ${vacuum}; VACUUM; ${withRows('a, c text COLLATE nocase', rows)}`,
          async (connection) => {
            await converge(connection, await changed(connection));
            await editStoredText(connection, { 'own(': 'abs(', local: 'nocase' });
            assert.deepEqual(await rowsOf(connection, 'PRAGMA integrity_check'), [['ok']]);
            assert.deepEqual(await rowsOf(connection, 'SELECT oid FROM t INDEXED BY i WHERE abs(a) = 7'), [[21]]);
          },
        );
      });
    }

    it('stop the conversion of a column that such an index holds', () =>
      withSchema(withRows('a text', 'CREATE INDEX i ON t (abs(a))'), async (connection) => {
        await editStoredText(connection, application);
        const columns = '[{ name: a, type: clob, using: { from: text, sql: upper(a) } }, { name: n, type: int }]';
        const spec = await specOf(
          `tables: [{ name: t, columns: ${columns}, indexes: [{ name: i, columns: [{ sql: own(a) }] }] }]`,
        );
        await assert.rejects(apply(connection, spec), /The index i cannot be built without own/);
      }));

    const needed = {
      'a key': ['a text COLLATE nocase UNIQUE'],
      'a stored column': ['a text, b AS (abs(a)) STORED'],
      'an index of a generated column': ['a text, b AS (a)', 'CREATE INDEX i ON t (abs(b))'],
    };
    for (const [name, parts] of Object.entries(needed)) {
      it(`stop the rebuild of rows under ${name}`, () =>
        withSchema(withRows(...parts), async (connection) => {
          const spec = await changed(connection);
          const before = await storedText(connection, 't');
          await assert.rejects(apply(connection, spec), /which only the application defines/);
          assert.equal(await storedText(connection, 't'), before);
        }));
    }
  });

  it('reports a clause that it cannot read, and will not rebuild without it', () =>
    withSchema('CREATE TABLE t (a int REFERENCES t MATCH loosely)', async (connection) => {
      const table = (columns) => specOf(`tables: [{ name: t, columns: [${columns}] }]`);
      await converge(connection, await table('{ name: a, type: int }, { name: b, type: int }'));
      const spec = await table('{ name: a, type: text }, { name: b, type: int }');
      assert.match((await plan(connection, spec)).warnings.join(), /t \(loosely\) is not managed/);
      await assert.rejects(apply(connection, spec), /would lose "loosely"/);
    }));

  it('leaves alone the tables of a module that is not loaded', () =>
    withSchema('CREATE VIRTUAL TABLE f USING fts4(a); CREATE TABLE f_mine (a)', async (connection) => {
      await editStoredText(connection, { fts4: 'vectors' });
      const spec = await inspectedSpec(connection);
      const { steps, warnings } = await plan(connection, spec);
      assert.deepEqual(steps, []);
      assert.match(warnings.join(), /f_segments is not managed.*module vectors is not loaded/);
      assert.doesNotMatch(warnings.join(), /f_mine/);
    }));
});

describe('stored SQLite text that ends in an open comment', () => {
  it('is read, and comes through a rebuild', () =>
    withSchema('CREATE TABLE t (a int); CREATE INDEX i ON t(a)', async (connection) => {
      await editStoredText(connection, { 't(a)': 't(a) /* open' });
      const table =
        '{ name: t, columns: [{ name: a, type: int, notNull: true }], indexes: [{ name: i, columns: [a] }] }';
      await converge(connection, await specOf(`tables: [${table}]`));
      assert.deepEqual(await rowsOf(connection, "SELECT name FROM pragma_index_list('t')"), [['i']]);
    }));
});
