import assert from 'node:assert/strict';
import { fold } from '../../../src/spec/operations/fold.ts';
import { ServerOperation } from '../../../src/core/operation/server-operation.ts';
import { runSql, updateRows } from '../../../src/core/schema/operations/statements.ts';
import { toOperation } from '../../../src/core/schema/operations/to-operation.ts';
import { emptySchema } from '../../../src/core/schema/schema.ts';
import { emptyTable } from '../../../src/core/schema/table.ts';
import { fromYaml, listOf } from './helpers.js';

const keyOn = (...names) => ({ columns: names.map((name) => ({ name })) });
const base = {
  ...emptySchema,
  tables: [
    {
      ...emptyTable({ name: 'shelf' }),
      columns: [
        { name: 'id', type: 'serial' },
        { name: 'width', type: 'int', default: { sql: '1' } },
      ],
      primaryKey: keyOn('id'),
      checks: [{ sql: 'width > 0' }],
      indexes: [{ name: 'by_size', ...keyOn('width', 'id') }],
      mysql: { engine: 'Aria', charset: 'latin1' },
    },
    {
      ...emptyTable({ name: 'book' }),
      columns: [{ name: 'shelf_id', type: 'int' }],
      foreignKeys: [{ name: 'on_shelf', columns: ['shelf_id'], references: { table: 'shelf', columns: ['id'] } }],
    },
  ],
  views: [
    { name: 'wide', sql: 'SELECT width FROM shelf' },
    { name: 'widest', sql: 'SELECT max(width) FROM wide' },
  ],
  sqlObjects: [{ kind: 'trigger', name: 'audit', table: 'shelf', sql: 'CREATE TRIGGER audit' }],
};

const subjectOf = (kind, object, table) => ({ kind, object, ...(table !== undefined && { table: { name: table } }) });
const create = (subject, modifiers) => toOperation({ action: 'create', subject }, undefined, modifiers);
const drop = (subject, modifiers) => toOperation({ action: 'drop', subject }, undefined, modifiers);
const alter = (subject, ...attributes) => toOperation({ action: 'alter', subject, attributes });
const rename = (subject, newName) => toOperation({ action: 'rename', subject, newName });
const table = (name, rest) => subjectOf('table', { ...emptyTable({ name }), ...rest });
const column = (name, rest) => subjectOf('column', { name, type: 'int', ...rest }, 'shelf');
const grant = (...privileges) => subjectOf('grant', { on: 'table', name: 'shelf', to: 'clerk', privileges });
const routine = (rest) => subjectOf('sqlObject', { kind: 'function', name: 'f', ...rest });
const names = (objects) => objects.map(({ name }) => name);

function folded(operations, provider = 'postgres') {
  const { schema, problems } = fold(operations, provider, base);
  assert.deepEqual(
    problems.filter(({ severity }) => severity === 'error'),
    [],
  );
  return { ...schema, shelf: schema.tables[0], book: schema.tables[1], warnings: problems.map(({ code }) => code) };
}

describe('folding operations', () => {
  it('places columns, and leaves other objects as they are', () => {
    const { shelf, book } = folded([
      create(column('a')),
      create(column('b'), { first: true }),
      create(column('c'), { after: 'id' }),
    ]);
    assert.deepEqual(names(shelf.columns), ['b', 'id', 'c', 'width', 'a']);
    assert.equal(book, base.tables[1]);
  });

  it('alters only the attributes that are named', () => {
    const { shelf } = folded([
      alter(column('width', { type: 'bigint', comment: 'no' }), 'type', 'default'),
      alter(table('shelf', { mysql: { rowFormat: 'PAGE' } }), 'mysql.engine', 'mysql.rowFormat'),
      alter(subjectOf('check', { sql: 'width > 0', comment: 'c' }, 'shelf'), 'comment'),
    ]);
    assert.deepEqual(shelf.columns[1], { name: 'width', type: 'bigint' });
    assert.deepEqual(shelf.mysql, { charset: 'latin1', rowFormat: 'PAGE' });
    assert.deepEqual(shelf.checks, [{ sql: 'width > 0', comment: 'c' }]);
  });

  it('follows renames everywhere, leaves the hints that a plan needs, and warns of views', () => {
    const operations = [rename(column('id'), 'no'), rename(column('width'), 'w'), rename(table('shelf'), 'rack')];
    const { shelf, book, sqlObjects, warnings } = folded(operations);
    assert.deepEqual([shelf.name, shelf.renamedFrom, shelf.columns[1].renamedFrom], ['rack', 'shelf', 'width']);
    assert.deepEqual([shelf.checks[0].sql, names(shelf.indexes[0].columns)], ['w > 0', ['w', 'no']]);
    assert.deepEqual(book.foreignKeys[0].references, { table: 'rack', columns: ['no'] });
    assert.equal(sqlObjects[0].table, 'rack');
    assert.deepEqual(warnings, ['stale-view', 'stale-view']);
  });

  it('follows renames in a table that refers to itself', () => {
    const key = subjectOf(
      'foreignKey',
      { columns: ['width'], references: { table: 'shelf', columns: ['id'] } },
      'shelf',
    );
    const { shelf } = folded([
      create(key),
      rename(column('id'), 'no'),
      rename(table('shelf'), 'rack'),
      drop(table('book')),
    ]);
    assert.deepEqual([shelf.name, shelf.foreignKeys[0].references], ['rack', { table: 'rack', columns: ['no'] }]);
  });

  it("drops a column's checks, and treats its indexes as the engine does", () => {
    const { shelf } = folded([drop(column('width'))]);
    assert.deepEqual([shelf.checks, shelf.indexes, shelf.primaryKey], [[], [], keyOn('id')]);
    assert.deepEqual(folded([drop(column('width'))], 'mariadb').shelf.indexes, [{ name: 'by_size', ...keyOn('id') }]);
  });

  it('cascades to foreign keys and views only when told to', () => {
    const plain = folded([drop(table('shelf'))]);
    assert.deepEqual([plain.sqlObjects, plain.views.length, plain.tables[0].foreignKeys.length], [[], 2, 1]);
    const cascaded = folded([drop(table('shelf'), { cascade: true })]);
    assert.deepEqual([cascaded.views, cascaded.tables[0].foreignKeys], [[], []]);
  });

  it('obeys IF EXISTS, IF NOT EXISTS and OR REPLACE, and forgets what is temporary', () => {
    const { tables, views } = folded([
      drop(table('none'), { ifExists: true }),
      create(table('shelf'), { ifNotExists: true }),
      create(subjectOf('view', { name: 'wide', sql: 'SELECT 1' }), { orReplace: true }),
      create(table('scratch'), { temporary: true }),
      create(subjectOf('index', { name: 'i', ...keyOn('a') }, 'scratch')),
      updateRows({ table: { name: 'shelf' }, assignments: [{ column: 'width', sql: '2' }] }),
    ]);
    assert.deepEqual([tables, views[0].sql], [base.tables, 'SELECT 1']);
  });

  it('finds an index with no table named, and a name in any case where the engine would', () => {
    const operation = new ServerOperation('DROP_INDEX').set('/INDEX_DESC_P/INDEX_NAME', '"BY_SIZE"');
    assert.deepEqual(folded([operation], 'sqlite').shelf.indexes, []);
    assert.equal(fold([operation], 'postgres', base).problems[0].code, 'unknown-object');
  });

  it('copies columns for LIKE', () => {
    const { operations } = fromYaml(
      listOf(
        'type: CREATE_TABLE, /TABLE_DEF_P/TABLE_NAME: t, TABLE_PARENTS_S: [{ TABLE_PARENT_TABLE: shelf, TABLE_PARENT_COPY_DEFAULTS: yes }]',
      ),
    );
    assert.deepEqual(folded(operations).tables[2].columns, [
      { name: 'id', type: 'int', notNull: true, default: { sql: `nextval('"shelf_id_seq"'::regclass)` } },
      base.tables[0].columns[1],
    ]);
  });

  it('manages grants only once told to, and adds them up', () => {
    assert.equal(folded([]).grants, undefined);
    assert.deepEqual(folded([new ServerOperation('MANAGE_GRANTS')]).grants, []);
    const { grants } = folded([create(grant('select', 'insert')), create(grant('update')), drop(grant('insert'))]);
    assert.deepEqual(grants, [grant('select', 'update').object]);
  });

  it('tells overloads apart', () => {
    const both = ['int', 'text'].map((type) => create(routine({ arguments: type, sql: type })));
    assert.equal(folded([...both, drop(routine({ arguments: 'int' }))]).sqlObjects[1].sql, 'text');
    assert.equal(fold([...both, drop(routine())]).problems[0].code, 'ambiguous-object');
  });

  const refusals = {
    'a table that exists': [create(table('shelf')), 'duplicate-name'],
    'a second primary key': [create(subjectOf('primaryKey', keyOn('width'), 'shelf')), 'duplicate-name'],
    'a rename to a name in use': [rename(column('id'), 'width'), 'duplicate-name'],
    'a table that is not there': [drop(table('shelv')), 'unknown-object', 'Did you mean "shelf"?'],
    'an unknown attribute': [alter(column('id'), 'notnul'), 'unknown-attribute', 'Did you mean "notNull"?'],
    'SQL whose effect is not known': [runSql('CREATE TABLE t (a int)'), 'not-a-schema'],
  };
  for (const [what, [operation, code, hint]] of Object.entries(refusals)) {
    it(`reports ${what}, and changes nothing`, () => {
      const { schema, problems } = fold([operation], 'postgres', base);
      assert.deepEqual([schema, problems.map((problem) => problem.code)], [base, [code]]);
      if (hint) assert.equal(problems[0].hint, hint);
    });
  }

  it('tells which operation made each object', () => {
    const operations = [create(table('shelf')), create(column('a'))];
    const { schema, origins } = fold(operations);
    assert.equal(origins.get(schema.tables[0]), operations[0]);
  });
});
