import assert from 'node:assert/strict';
import { join } from 'node:path';
import { isSnapshot } from '../../../src/core/connection/meta-store.ts';
import { connect, MetaStore, SqlParser } from '../../../src/core.ts';
import { emptyCatalog } from '../../../src/core/schema/catalog.ts';
import { folderWith } from '../../support/cli.js';
import { connectionFor, forEachEngine, withDatabase } from '../../support/servers.js';

const serial = { postgres: 'serial', mysql: 'int AUTO_INCREMENT', sqlite: 'integer' };
const tableNames = ({ metaStore }) => metaStore.catalog.schema.tables.map(({ name }) => name).sort();
const column = async (model, name) => (await (await model).toRecords()).map((row) => row[name]);

describe('MetaStore', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    let store;
    before(async () => {
      await current().run(`
        CREATE TABLE farms (id ${serial[engine]} PRIMARY KEY${engine === 'sqlite' ? ' AUTOINCREMENT' : ''}, name varchar(30) NOT NULL);
        CREATE TABLE plots (farm int, area decimal(8,2) DEFAULT 1.25, CONSTRAINT positive CHECK (area > 0),
          CONSTRAINT owner FOREIGN KEY (farm) REFERENCES farms (id) ON DELETE CASCADE);
        CREATE INDEX by_size ON plots (area, farm);
        CREATE VIEW big AS SELECT farm, area AS size FROM plots WHERE area > 9`);
      await (store = current().metaStore).update();
    });

    it('gives the six kinds of metadata', async () => {
      assert.equal((await store.getData('namespaces')).rowCount, 1);
      assert.deepEqual(await column(store.getData('types', { name: 'bigint' }), 'gtype'), ['gint64']);
      assert.deepEqual(await column(store.getData('tables'), 'table_short_name'), ['farms', 'plots']);
      assert.match((await column(store.getData('views', { name: 'big' }), 'view_definition'))[0], /area/);
      assert.deepEqual(await column(store.getData('fields', { table: 'farms' }), 'extra'), ['AUTO_INCREMENT', null]);
      assert.deepEqual(await column(store.getData('indexes', { table: 'plots', name: 'by_size' }), 'column_name'), [
        'area',
        'farm',
      ]);
    });

    it('describes a column', async () => {
      const area = (await store.getData('fields', { table: 'plots', name: 'area' })).getRecord(0);
      assert.deepEqual(
        [area.gtype, area.numeric_precision, area.numeric_scale, area.is_nullable],
        ['GdaNumeric', 8, 2, true],
      );
      assert.match(area.column_default, /1\.25/);
    });

    it('refuses an unknown kind, an unknown filter and a missing one', async () => {
      for (const [kind, filter] of [['table'], ['tables', { nmae: 'x' }], ['fields']]) {
        await assert.rejects(store.getData(kind, filter), { code: 'invalid-option' });
      }
    });

    it('answers SQL over its tables', async () => {
      const keys = await store.select(
        `SELECT k.column_name, r.ref_table_name, r.delete_rule, p.column_name
         FROM _referential_constraints r JOIN _key_column_usage k USING (table_schema, table_name, constraint_name)
         JOIN _key_column_usage p ON p.table_name = r.ref_table_name AND p.constraint_name = r.ref_constraint_name
         WHERE r.table_name = ##table::string`,
        { table: 'plots' },
      );
      assert.deepEqual(await keys.toRows(), [['farm', 'farms', 'CASCADE', 'id']]);
      const names = await store.select(
        "SELECT is_nullable, character_maximum_length FROM _columns WHERE column_name = 'name'",
      );
      assert.deepEqual(await names.toRows(), [[false, 30]]);
      assert.deepEqual(
        await column(store.select("SELECT table_name FROM _tables WHERE table_type = 'VIEW'"), 'table_name'),
        ['big'],
      );
    });

    it('cannot be changed by SQL', async () => {
      for (const sql of ['DELETE FROM _tables RETURNING *', 'SELECT * FROM _nothing']) {
        await assert.rejects(store.select(sql), { code: 'invalid-meta-query' });
      }
    });

    it("checks statements, and knows a view's columns", async () => {
      const catalog = await store.sqlCatalog();
      const parser = new SqlParser({ dialect: current().dialect });
      assert.deepEqual(
        parser
          .parse('SELECT * FROM big')
          .check(catalog)
          .outputs.map(({ name }) => name),
        ['farm', 'size'],
      );
      assert.throws(() => parser.parse('SELECT nam FROM farms').check(catalog), /nam/);
    });

    it('saves and loads, after which it cannot be updated', async () => {
      const file = join(folderWith(), 'snapshot.json');
      await store.save(file);
      const loaded = await MetaStore.load(file);
      assert.equal(loaded.serialize(), store.serialize());
      assert.equal((await loaded.getData('tables')).rowCount, 2);
      await assert.rejects(loaded.update(), { code: 'meta-store-detached' });
    });

    it('can be read over a read-only connection', async () => {
      const reader = await connect(current.database.url, { readOnly: true });
      const catalog = await reader.metaStore.update().finally(() => reader.close());
      assert.deepEqual(catalog.schema, store.catalog.schema);
    });

    it('updates only what is in scope', () =>
      withDatabase(engine, async (connection) => {
        await connection.run('CREATE TABLE a (n int); CREATE TABLE b (n int)');
        await connection.metaStore.update();
        await connection.run(
          'DROP TABLE a; DROP TABLE b; CREATE TABLE c (n int); CREATE TABLE d (n int); CREATE VIEW v AS SELECT 1 AS n',
        );
        await connection.metaStore.update({ kind: 'tables', name: 'a' });
        await connection.metaStore.update({ name: 'c' });
        const { schema } = await connection.metaStore.update({ kind: 'views' });
        assert.deepEqual([tableNames(connection), schema.views.length], [['b', 'c'], 1]);
      }));

    it('follows DDL, operations and rollbacks when asked to', () => {
      const work = async (connection) => {
        let updates = 0;
        await connection.metaStore.update();
        connection.metaStore.on('updated', () => updates++);
        await connection.execute('/* first */ CREATE TABLE a (n int)');
        await connection.execute('INSERT INTO a VALUES (1)');
        assert.deepEqual([tableNames(connection), updates], [['a'], 1]);

        const operation = await connection.createOperation('CREATE_TABLE');
        operation
          .set('/TABLE_DEF_P/TABLE_NAME', 'Mixed')
          .set('/FIELDS_A/@COLUMN_NAME/0', 'n')
          .set('/FIELDS_A/@COLUMN_TYPE/0', 'int');
        await operation.perform();
        assert.deepEqual(tableNames(connection), ['Mixed', 'a']);

        operation.set('/TABLE_DEF_P/TABLE_NAME', 'b');
        const rehearsal = connection.rehearse(() => connection.perform(operation).then(() => tableNames(connection)));
        if (connection.supports('transactional-ddl')) assert.deepEqual(await rehearsal, ['Mixed', 'a', 'b']);
        else await assert.rejects(rehearsal, { code: 'transaction-open' });
        assert.deepEqual(tableNames(connection), ['Mixed', 'a']);
      };
      return withDatabase(engine, work, { autoUpdateMetaStore: true, caseSensitiveIdentifiers: true });
    });
  });

  describe('as a file', () => {
    const catalog = emptyCatalog({ provider: 'sqlite' });
    const text = (changes) => JSON.stringify({ format: 'trueup-snapshot', version: 1, catalog, ...changes });

    it('is told from a spec', () => {
      assert.deepEqual([text(), `\uFEFF${text()}`, '{"version": 1, "tables": []}', 'version: 1'].map(isSnapshot), [
        true,
        true,
        false,
        false,
      ]);
    });

    const faults = [
      ['cut short', text().slice(0, 60), 'invalid-snapshot', /old\.json/],
      ['a spec', '{"version": 1}', 'invalid-snapshot', /"format"/],
      ['of a later version', text({ version: 2 }), 'unsupported-version', /version 2/],
      [
        'lacking a part',
        text({ catalog: { ...catalog, schema: { ...catalog.schema, tables: [{ name: 't' }] } } }),
        'invalid-snapshot',
        /tables\[0\]\.columns/,
      ],
    ];
    for (const [name, content, code, message] of faults) {
      it(`is refused when it is ${name}`, () =>
        assert.throws(() => MetaStore.parse(content, { file: 'old.json' }), { code, message }));
    }

    it('has no catalog before its first update', () =>
      assert.throws(() => new MetaStore().catalog, { code: 'meta-store-empty' }));
  });
});
