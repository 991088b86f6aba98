import assert from 'node:assert/strict';
import { joinedRuns } from '../../../src/core/operation/joined-runs.ts';
import { modifiersOf, modify } from '../../../src/core/operation/modifiers.ts';
import { ServerOperation } from '../../../src/core/operation/server-operation.ts';

const table = (provider) => new ServerOperation('CREATE_TABLE', provider);

describe('ServerOperation', () => {
  describe('values', () => {
    it("reads text as the path's type, and gives defaults", () => {
      const operation = table().set('/FIELDS_A/@COLUMN_SIZE/0', '20').set('/FKEY_S/0/FKEY_ONDELETE', 'Set  null');
      assert.equal(operation.get('/FIELDS_A/@COLUMN_SIZE/0'), 20);
      assert.equal(operation.get('/FKEY_S/0/FKEY_ONDELETE'), 'SET NULL');
      assert.equal(operation.get('/FKEY_S/0/FKEY_ONUPDATE'), 'NO ACTION');
      assert.equal(operation.get('/FKEY_S/1/FKEY_ONUPDATE'), null);
    });

    it("has none of libgda's harmful defaults", () => {
      const paths = ['/TABLE_DEF_P/TABLE_NAME', '/TABLE_DEF_P/TABLE_WITH_OIDS', '/TABLE_OPTIONS_P/TABLE_ENGINE'];
      for (const path of paths) assert.equal(table().get(path), null);
      assert.equal(new ServerOperation('CREATE_INDEX').get('/INDEX_DEF_P/INDEX_TYPE'), null);
    });

    it('grows sequences and arrays up to an index', () => {
      const operation = table().set('/FKEY_S/2/FKEY_FIELDS_A/@FK_FIELD/1', 'a');
      assert.deepEqual([operation.size('/FKEY_S'), operation.size('/FKEY_S/2/FKEY_FIELDS_A')], [3, 2]);
    });

    it("ignores another provider's path", () => {
      const path = '/TABLE_OPTIONS_P/TABLE_ENGINE';
      assert.equal(table('postgres').set(path, 'Aria').get(path), null);
      assert.equal(table('mariadb').set(path, 'Aria').get(path), 'Aria');
    });

    it('folds a bare name as the engine does, and keeps a name that was set exactly', () => {
      const path = '/TABLE_DEF_P/TABLE_NAME';
      assert.equal(table('postgres').set(path, 'Books').name(path), 'books');
      assert.equal(table('mysql').set(path, 'Books').name(path), 'Books');
      assert.equal(table('postgres').setName(path, 'Bo"oks').name(path), 'Bo"oks');
    });

    it('takes either spelling of the new name of a column', () => {
      const operation = new ServerOperation('RENAME_COLUMN').set('/COLUMN_DEF_P/COLUMN_NEW_NAME', 'b');
      assert.equal(operation.get('/COLUMN_DEF_P/COLUMN_NAME_NEW'), 'b');
    });

    const refusals = [
      ['/TABLE_DEF_P/TABEL_NAME', 'a', { code: 'unknown-path', hint: 'Did you mean "/TABLE_DEF_P/TABLE_NAME"?' }],
      ['/FIELDS_A/COLUMN_TYPE/3', 'a', { code: 'unknown-path', hint: 'Did you mean "/FIELDS_A/@COLUMN_TYPE/3"?' }],
      ['/FIELDS_A/@COLUMN_NAME/-1', 'a', { code: 'unknown-path' }],
      ['/FIELDS_A/@COLUMN_NAME', 'a', { code: 'wrong-path-kind' }],
      ['/FKEY_S/0', 'a', { code: 'wrong-path-kind' }],
      ['/FIELDS_A/@COLUMN_SIZE/0', '-1', { code: 'invalid-value' }],
      ['/FKEY_S/0/FKEY_ONDELETE', 'cascad', { code: 'invalid-value', hint: 'Did you mean "CASCADE"?' }],
      ['/FKEY_S/0/FKEY_FIELDS_A/@FK_FIELD/999999999', 'a', { code: 'limit-exceeded' }],
    ];
    for (const [path, value, error] of refusals) {
      it(`refuses ${value} at ${path}, and stays as it was`, () => {
        const operation = table();
        assert.throws(() => operation.set(path, value), error);
        assert.equal(operation.toXml(), table().toXml());
      });
    }

    it('suggests a type', () => {
      assert.throws(() => new ServerOperation('CREATE_TABEL'), { code: 'unknown-operation', hint: /CREATE_TABLE/ });
    });
  });

  describe('sequences', () => {
    it('tell of each item that comes, and of one that goes while it can still be read', () => {
      const operation = table();
      const events = [];
      operation.on('sequenceItemAdded', (path, index) => events.push(`+${path}/${index}`));
      operation.on('sequenceItemRemoving', (path, index) =>
        events.push(operation.get(`${path}/${index}/FKEY_REF_TABLE`)),
      );
      operation.set('/FKEY_S/1/FKEY_REF_TABLE', 'b').set('/FKEY_S/0/FKEY_REF_TABLE', 'a').removeItem('/FKEY_S/0');
      assert.equal(operation.addItem('/KEYS_S/0/INCLUDE_S'), 0);
      assert.deepEqual(events, ['+/FKEY_S/0', '+/FKEY_S/1', 'a', '+/KEYS_S/0', '+/KEYS_S/0/INCLUDE_S/0']);
      assert.equal(operation.get('/FKEY_S/0/FKEY_REF_TABLE'), 'b');
    });

    it('keep the items that they must have', () => {
      const operation = new ServerOperation('CREATE_INDEX');
      assert.throws(() => operation.removeItem('/INDEX_FIELDS_S/0'), { code: 'too-few-items' });
      assert.throws(() => operation.removeItem('/INDEX_FIELDS_S/1'), { code: 'no-such-item' });
    });
  });

  describe('nodes', () => {
    const operation = table('sqlite').set('/FKEY_S/0/FKEY_FIELDS_A/@FK_FIELD/0', 'a');
    const nodes = {
      '/TABLE_DEF_P': ['parameters', undefined, true],
      '/TABLE_DEF_P/TABLE_TEMP': ['parameter', '/TABLE_DEF_P', false],
      '/FKEY_S': ['sequence', undefined, false],
      '/FKEY_S/0': ['item', '/FKEY_S', false],
      '/FKEY_S/0/FKEY_FIELDS_A': ['array', '/FKEY_S/0', true],
      '/FKEY_S/0/FKEY_FIELDS_A/@FK_FIELD': ['column', '/FKEY_S/0/FKEY_FIELDS_A', true],
      '/FKEY_S/0/FKEY_FIELDS_A/@FK_FIELD/0': ['parameter', '/FKEY_S/0/FKEY_FIELDS_A', true],
    };
    for (const [path, expected] of Object.entries(nodes)) {
      it(`describe ${path}`, () => {
        const { kind, parent, required } = operation.node(path);
        assert.deepEqual([kind, parent, required], expected);
      });
    }

    it('are only those that the provider has, and items that are there', () => {
      for (const path of ['/TABLE_OPTIONS_P', '/FKEY_S/1', '/NOTHING']) assert.equal(operation.node(path), undefined);
      const paths = (parent) => operation.children(parent).map(({ path }) => path);
      assert.deepEqual(paths('/FKEY_S'), ['/FKEY_S/0']);
      assert.ok(paths('/FIELDS_A').includes('/FIELDS_A/@COLUMN_CONFLICT'));
      assert.ok(paths().includes('/FIELDS_A') && !paths().includes('/TABLE_PARENTS_S'));
    });
  });

  describe('validation', () => {
    const missing = (operation) => operation.validate().map(({ path, code }) => path ?? code);

    it('names every missing value', () => {
      assert.deepEqual(missing(table().set('/FIELDS_A/@COLUMN_NAME/0', 'a').set('/FKEY_S/0/FKEY_REF_TABLE', '')), [
        '/TABLE_DEF_P/TABLE_NAME',
        '/FIELDS_A/@COLUMN_TYPE/0',
        '/FKEY_S/0/FKEY_REF_TABLE',
        '/FKEY_S/0/FKEY_FIELDS_A',
      ]);
    });

    it('depends on the provider', () => {
      const drop = (provider) => new ServerOperation('DROP_INDEX', provider).set('/INDEX_DESC_P/INDEX_NAME', 'i');
      assert.deepEqual(missing(drop('postgres')), []);
      assert.deepEqual(missing(drop('mysql')), ['/INDEX_DESC_P/INDEX_ON_TABLE']);
      assert.deepEqual(missing(new ServerOperation('DROP_USER', 'sqlite')), ['unsupported-operation']);
    });
  });

  describe('XML', () => {
    it("overrides libgda's defaults with placeholders, which are no values until they are edited", () => {
      const xml = table().toXml();
      assert.match(xml, /TABLE_WITH_OIDS"[^>]*>FALSE<.*TABLE_ENGINE"[^>]*>InnoDB<.*TABLE_CSET"[^>]*>DEFAULT</s);
      assert.match(new ServerOperation('CREATE_INDEX').toXml(), /INDEX_TYPE"[^>]*> </);
      assert.match(table().set('/TABLE_OPTIONS_P/TABLE_COLLATION', 'latin1_bin').toXml(), /TABLE_CSET"[^>]*>latin1</);
      const engine = (text) => ServerOperation.fromXml(text).get('/TABLE_OPTIONS_P/TABLE_ENGINE');
      assert.deepEqual([engine(xml), engine(xml.replace('>InnoDB<', '>Aria<'))], [null, 'Aria']);
    });

    it('leaves passwords out unless asked', () => {
      const user = new ServerOperation('CREATE_USER').set('/USER_DEF_P/PASSWORD', 'swordfish');
      assert.doesNotMatch(user.toXml(), /swordfish/);
      assert.equal(ServerOperation.fromXml(user.toXml({ secrets: true })).get('/USER_DEF_P/PASSWORD'), 'swordfish');
    });

    it('replaces all values, or none', () => {
      const operation = table().set('/FKEY_S/0/FKEY_REF_TABLE', 'a');
      for (const bad of ['<serv_op_data><op_data path="/X"/></serv_op_data>', '<serv_op_data type="DROP_TABLE"/>']) {
        assert.throws(() => operation.loadXml(bad), { code: 'invalid-document' });
      }
      assert.equal(operation.size('/FKEY_S'), 1);
      assert.equal(operation.loadXml('<serv_op_data/>').size('/FKEY_S'), 0);
    });
  });

  describe('modifiers', () => {
    it("are kept at libgda's paths", () => {
      const drop = modify(new ServerOperation('DROP_TABLE'), { ifExists: true, cascade: true, lock: 'none' });
      assert.equal(drop.get('/TABLE_DESC_P/REFERENCED_ACTION'), 'CASCADE');
      assert.deepEqual(modifiersOf(drop), { ifExists: true, cascade: true, lock: 'NONE' });
      assert.deepEqual(modifiersOf(drop.set('/TABLE_DESC_P/REFERENCED_ACTION', 'RESTRICT')), {
        ifExists: true,
        lock: 'NONE',
      });
      assert.throws(() => modify(drop, { concurrently: true }), { code: 'unsupported-operation' });
    });

    it('join an operation to the one before it', () => {
      const operations = [true, true, false, false, true].map((joinsPrevious) => modify(table(), { joinsPrevious }));
      assert.deepEqual(
        joinedRuns(operations).map(({ length }) => length),
        [2, 1, 2],
      );
    });
  });
});
