import assert from 'node:assert/strict';
import { ServerOperation } from '../../../../src/core/operation/server-operation.ts';
import { tableExtras } from '../../../../src/core/schema/operations/table-extras.ts';
import { toEdits } from '../../../../src/core/schema/operations/to-edit.ts';

function addColumn(provider, values) {
  const operation = new ServerOperation('ADD_COLUMN', provider).set('/COLUMN_DEF_P/COLUMN_NAME', 'a');
  for (const [id, value] of Object.entries(values)) operation.set(`/COLUMN_DEF_P/COLUMN_${id}`, value);
  return toEdits(operation);
}

describe("libgda's paths as edits", () => {
  const columns = [
    ['postgres', { TYPE: 'bigint', AUTOINC: true }, { type: 'bigserial' }],
    ['postgres', { TYPE: 'SMALLINT', AUTOINC: true }, { type: 'smallserial' }],
    ['postgres', { TYPE: 'int', AUTOINC: true, IDENTITY: true }, { type: 'int', autoIncrement: true }],
    ['mysql', { TYPE: 'bigint', AUTOINC: true }, { type: 'bigint', autoIncrement: true }],
    ['mysql', { TYPE: 'decimal unsigned', SIZE: 4, SCALE: 0 }, { type: 'decimal(4,0) unsigned' }],
    ['postgres', { TYPE: 'timestamp with time zone', SIZE: 3 }, { type: 'timestamp(3) with time zone' }],
    ['postgres', { TYPE: 'varchar[]', SIZE: 3 }, { type: 'varchar(3)[]' }],
    ['postgres', { TYPE: 'text', COLLATE: '"C"', DEFAULT: '', NNUL: false }, { type: 'text', collation: 'C' }],
  ];
  for (const [provider, values, expected] of columns) {
    it(`read ${JSON.stringify(values)} on ${provider}`, () => {
      assert.deepEqual(addColumn(provider, values)[0].subject.object, { name: 'a', ...expected });
    });
  }

  it('refuse a counter that is no integer, and two defaults', () => {
    assert.throws(() => addColumn('postgres', { TYPE: 'text', AUTOINC: true }), { code: 'invalid-value' });
    assert.throws(() => addColumn('sqlite', { TYPE: 'int', DEFAULT: '1', DEFAULT_VALUE: '2' }), {
      code: 'invalid-value',
    });
  });

  it('add the keys of a new column after it', () => {
    const edits = addColumn('mysql', { TYPE: 'int', PKEY: true, UNIQUE: true });
    assert.deepEqual(
      edits.map(({ subject }) => subject.kind),
      ['column', 'primaryKey', 'unique'],
    );
  });

  const withConstraint = (text) =>
    new ServerOperation('CREATE_TABLE', 'postgres').set('/TABLE_CONSTRAINTS_S/0/CONSTRAINT_STRING', text);
  const constraints = {
    "check ((a > 0) OR b = ')')": { checks: [{ sql: "(a > 0) OR b = ')'" }] },
    'CONSTRAINT "Pk" PRIMARY KEY (A, b DESC)': {
      primaryKey: { name: 'Pk', columns: [{ name: 'a' }, { name: 'b', order: 'desc' }] },
    },
    'UNIQUE (a) DEFERRABLE INITIALLY DEFERRED': { uniques: [{ columns: [{ name: 'a' }], deferrable: 'deferred' }] },
    'FOREIGN KEY (a) REFERENCES s.t MATCH FULL ON DELETE SET NULL': {
      foreignKeys: [{ columns: ['a'], references: { schema: 's', table: 't' }, match: 'full', onDelete: 'set null' }],
    },
    'EXCLUDE USING gist (a WITH &&)': { exclusions: [{ sql: 'USING gist (a WITH &&)' }] },
  };
  for (const [text, expected] of Object.entries(constraints)) {
    it(`understand ${text}`, () => {
      const { object } = toEdits(withConstraint(text))[0].subject;
      assert.deepEqual({ ...object, ...expected }, object);
      assert.deepEqual(tableExtras(withConstraint(text)).constraints, []);
    });
  }

  for (const text of ['CHECK (a > 0) NO INHERIT', 'UNIQUE (a', 'CHECK', 'KEY k (a)', 'UNIQUE (lower(a))']) {
    it(`leave ${text} as it is written`, () => assert.deepEqual(tableExtras(withConstraint(text)).constraints, [text]));
  }
});
