import assert from 'node:assert/strict';
import { readLibgdaSchema } from '../../src/spec/libgda-schema.ts';
import { parseXml } from '../../src/support/xml.ts';

const read = (body, target) => readLibgdaSchema(parseXml(`<schema>${body}</schema>`), target);

const metaStruct = `
  <specifics>
    <provider name="MySQL">
      <replace context="/FIELDS_A/@COLUMN_TYPE" expr="string" replace_with="tinytext"/>
      <ignore context="/FKEY_S"/>
    </provider>
  </specifics>
  <table name="Ferry">
    <column name="no" type="gint64" pkey="TRUE" autoinc="TRUE"/>
    <column name="state"><extra context="COLUMN_DEFAULT">moored</extra></column>
    <column name="sister" type="gint64" nullok="TRUE">
      <provider name="MySQL"><extra context="COLUMN_DEFAULT">7</extra></provider>
    </column>
    <column name="built" type="timestamp"><default symbolic="now"/></column>
    <check>sister &lt;> no</check>
    <unique><column name="state"/><column name="built"/></unique>
    <fkey ref_table="Ferry"><part column="sister" ref_column="no"/></fkey>
  </table>
  <view name="fleet"><definition> SELECT no FROM Ferry </definition></view>`;

describe("libgda's <schema> documents", () => {
  it('read GdaMetaStruct, whose columns are NOT NULL by default', () => {
    const { schema, problems } = read(metaStruct, 'postgres');
    const [table] = schema.tables;
    assert.deepEqual(problems, []);
    assert.deepEqual(table.columns, [
      { name: 'no', type: 'bigserial', notNull: true },
      { name: 'state', type: 'string', notNull: true, default: { literal: 'moored' } },
      { name: 'sister', type: 'gint64' },
      { name: 'built', type: 'timestamp', notNull: true, default: { sql: 'CURRENT_TIMESTAMP' } },
    ]);
    assert.deepEqual(table.foreignKeys, [{ columns: ['sister'], references: { table: 'ferry', columns: ['no'] } }]);
    assert.deepEqual(table.uniques, [{ columns: [{ name: 'state' }, { name: 'built' }] }]);
    assert.deepEqual(
      [table.checks, schema.views],
      [[{ sql: 'sister <> no' }], [{ name: 'fleet', sql: 'SELECT no FROM Ferry' }]],
    );
  });

  it('obey what is said for one provider', () => {
    const [{ name, columns, foreignKeys }] = read(metaStruct, 'mariadb').schema.tables;
    assert.deepEqual([name, columns[1].type, columns[2].default, foreignKeys], ['Ferry', 'tinytext', { sql: '7' }, []]);
  });

  it('read GdaDbCatalog, whose columns allow NULL by default', () => {
    const { schema, problems } = read(
      `<table name="fare">
        <comment>Prices</comment>
        <column name="code" type="string" pkey="TRUE" unique="TRUE" nnul="TRUE"><value size="4">it's</value></column>
        <column name="price" type="gdouble"><value size="6" scale="2">1.5</value><check>price > 0</check></column>
        <column name="ferry" type="int"><value size="11"/></column>
        <fkey reftable="ferry" ondelete="SET_NULL"><fk_field name="ferry" reffield="no"/></fkey>
        <constraint>UNIQUE (price)</constraint>
      </table>`,
      'sqlite',
    );
    const [table] = schema.tables;
    assert.deepEqual(problems, []);
    assert.deepEqual(table.columns, [
      { name: 'code', type: 'varchar(4)', notNull: true, default: { literal: "it's" } },
      { name: 'price', type: 'decimal(6,2)', default: { sql: '1.5' }, check: 'price > 0' },
      { name: 'ferry', type: 'int' },
    ]);
    assert.deepEqual([table.comment, table.foreignKeys[0].onDelete], ['Prices', 'set null']);
    assert.deepEqual(table.uniques, [{ columns: [{ name: 'price' }] }]);
  });

  const problems = {
    'warn where the format cannot be told': ['<column name="a"/>', 'ambiguous-format'],
    'report an attribute of the other format': ['<column name="a" nullok="TRUE" nnul="TRUE"/>', 'unknown-key'],
    'report a bad value': ['<column name="a" nnul="perhaps"/>', 'invalid-value'],
    'report a column with no name': ['<column nnul="TRUE"/>', 'missing-value'],
    'report an unknown element': ['<column name="a" nnul="TRUE"/><index/>', 'unknown-element'],
  };
  for (const [name, [body, code]] of Object.entries(problems)) {
    it(name, () =>
      assert.deepEqual(
        read(`<table name="t">${body}</table>`).problems.map((found) => found.code),
        [code],
      ),
    );
  }
});
