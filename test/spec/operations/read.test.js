import assert from 'node:assert/strict';
import Ajv from 'ajv';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { positionOf } from '../../../src/spec/operations/document.ts';
import { fold } from '../../../src/spec/operations/fold.ts';
import { operationsJsonSchema } from '../../../src/spec/operations/json-schema.ts';
import { writeOperationsXml, writeOperationsYaml } from '../../../src/spec/operations/write.ts';
import { specPaths } from '../../../src/core/operation/path.ts';
import { operationSpec, operationTypes } from '../../../src/core/operation/specs.ts';
import { TrueupError } from '../../../src/support/errors.ts';
import { fromXml, fromYaml, listOf } from './helpers.js';

const summary = ({ problems }) =>
  problems.map(({ code, position, path }) => `${position.line}:${position.column} ${code} ${path ?? ''}`.trim());
const data = (type, ...lines) => `<serv_op_data type="${type}">\n${lines.join('\n')}\n</serv_op_data>`;
const at = (path, content = '') => `<op_data path="${path}">${content}</op_data>`;
const rows = (...cells) => `<gda_array_data><gda_array_row>${cells.join('')}</gda_array_row></gda_array_data>`;

const nested = listOf(
  'type: CREATE_TABLE, TABLE_DEF_P: { TABLE_NAME: t }, FIELDS_A: [{ COLUMN_NAME: no, COLUMN_TYPE: char, COLUMN_SIZE: 2 }]',
);
const byPath = listOf(
  'type: CREATE_TABLE, /FIELDS_A/@COLUMN_SIZE/0: 2, /TABLE_DEF_P/TABLE_NAME: t, FIELDS_A: [{ COLUMN_NAME: no, COLUMN_TYPE: char }]',
);

describe('documents of operations', () => {
  const name = at('/TABLE_DEF_P/TABLE_NAME', 't');
  const sameTable = {
    'YAML that mixes paths and nesting': fromYaml(byPath),
    'XML with named cells, NULL, comments and CDATA': fromXml(
      data(
        'CREATE_TABLE',
        '<!-- a note -->',
        at('/TABLE_DEF_P/TABLE_NAME', '<![CDATA[t]]>'),
        at('/TABLE_DEF_P/TABLE_COMMENT'),
        at(
          '/FIELDS_A',
          rows(
            '<gda_array_value colid="COLUMN_SIZE">2</gda_array_value><gda_array_value colid="COLUMN_NAME">no</gda_array_value>',
            '<gda_array_value colid="COLUMN_TYPE">char</gda_array_value><gda_array_value colid="COLUMN_DEFAULT" isnull="t"/>',
          ),
        ),
      ),
    ),
    'XML with cells by position': fromXml(
      data(
        'CREATE_TABLE',
        name,
        at('/FIELDS_A', rows(...['no', 'char', '2'].map((text) => `<gda_value>${text}</gda_value>`))),
      ),
    ),
    'XML with cells by path': fromXml(
      data(
        'create_table',
        name,
        ...Object.entries({ NAME: 'no', TYPE: 'char', SIZE: 2 }).map(([id, text]) =>
          at(`/FIELDS_A/@COLUMN_${id}/0`, text),
        ),
      ),
    ),
  };
  for (const [form, { operations, problems }] of Object.entries(sameTable)) {
    it(`read ${form}`, () => {
      assert.deepEqual(problems, []);
      assert.equal(writeOperationsYaml(operations), writeOperationsYaml(fromYaml(nested).operations));
    });
  }

  it("ignore another provider's path, whatever it holds", () => {
    const text = listOf('type: CREATE_TABLE, /TABLE_DEF_P/TABLE_NAME: t, /TABLE_OPTIONS_P/TABLE_MAX_ROWS: many');
    assert.deepEqual(summary(fromYaml(text, 'sqlite')), []);
    assert.deepEqual(summary(fromYaml(text, 'mysql')), ['3:88 invalid-value /TABLE_OPTIONS_P/TABLE_MAX_ROWS']);
  });

  it('report every problem of YAML once, and keep the sound operations', () => {
    const read = fromYaml(
      listOf(
        'type: DROP_TABEL',
        'type: DROP_TABLE, TABLE_NAME: t',
        'type: DROP_TABLE, TABLE_DESC_P: { TABLE_NAME: t }, /TABLE_DESC_P/TABLE_NAME: u',
        'type: CREATE_TABLE, /TABLE_DEF_P/TABLE_NAME: t, FIELDS_A: [{ COLUMN_NAME: a }], FKEY_S: x',
        'type: CREATE_TABLE, /TABLE_DEF_P/TABLE_NAME: t, OPTIONS_A: [{ OPTION_NAME: sqlite.strikt }]',
        'TABLE_DEF_P: {}',
        'type: DROP_VIEW, /VIEW_DESC_P/VIEW_NAME: v',
      ),
    );
    assert.deepEqual(summary(read), [
      '3:13 unknown-operation',
      '4:25 unknown-path',
      '4:13 missing-value /TABLE_DESC_P/TABLE_NAME',
      '5:84 duplicate-path /TABLE_DESC_P/TABLE_NAME',
      '6:95 wrong-type /FKEY_S',
      '6:66 missing-value /FIELDS_A/@COLUMN_TYPE/0',
      '7:13 unknown-option CREATE_TABLE',
      '8:5 missing-key',
    ]);
    assert.equal(read.problems[1].hint, 'It belongs under TABLE_DESC_P.');
    assert.deepEqual(read.operations.map(positionOf), [{ file: 'a.yaml', line: 9, column: 13 }]);
  });

  const xmlProblems = {
    'a path that no provider has': [data('CREATE_TABLE', name, at('/TABLE_DEF_P/TABLE_TMP')), '3:1 unknown-path'],
    'a path that names a list': [
      data('CREATE_TABLE', name, at('/TABLE_DEF_P', 'x')),
      '3:1 wrong-path-kind /TABLE_DEF_P',
    ],
    'no path': [data('CREATE_TABLE', name, '<op_data/>'), '3:1 missing-key'],
    'a stray element': [data('CREATE_TABLE', name, '<opdata/>'), '3:1 unknown-element'],
    'a huge index': [
      data('CREATE_TABLE', name, at('/FIELDS_A/@COLUMN_NAME/999999999', 'a')),
      '3:1 limit-exceeded /FIELDS_A/@COLUMN_NAME/999999999',
    ],
    'a later version': ['<serv_op_list version="2"><anything/></serv_op_list>', '1:1 unsupported-version'],
    'no version': ['<serv_op_list/>', '1:1 missing-key'],
    'another root': ['<html/>', '1:1 unknown-element'],
  };
  for (const [what, [xml, expected]] of Object.entries(xmlProblems)) {
    it(`report ${what} in XML`, () => assert.deepEqual(summary(fromXml(xml)), [expected]));
  }

  it('limit how many items the indexes of one document skip', () => {
    const paths = Array.from({ length: 12 }, (_, step) => at(`/ROWS_S/${(step + 1) * 9000}`));
    assert.deepEqual(summary(fromXml(data('CREATE_TABLE', name, ...paths))), ['14:1 limit-exceeded /ROWS_S/108000']);
  });

  it('keep a header', () => {
    const header = { properties: { provider: 'sqlite', 'a "b"': '' }, texts: { spec: ' one\r\n\ttwo <&>\n' } };
    assert.deepEqual(fromXml(writeOperationsXml([], header)).header, header);
    assert.deepEqual(fromYaml(writeOperationsYaml([], header)).header, header);
  });

  it('have a JSON Schema that accepts both forms and refuses a wrong path', () => {
    const validate = new Ajv({ strict: false, code: { optimize: false } }).compile(operationsJsonSchema());
    const texts = [
      nested,
      byPath,
      byPath.replace('@COLUMN_SIZE', '@COLUMN_SISE'),
      nested.replace('TABLE_NAME', 'NAME'),
    ];
    assert.deepEqual(
      texts.map((text) => validate(load(text))),
      [true, true, false, false],
    );
  });

  it('answer damaged bytes with problems or a coded error', () => {
    const { operations } = fromYaml(nested);
    const samples = fc.constantFrom([fromXml, writeOperationsXml(operations)], [fromYaml, byPath]);
    const answers = ([read, text], offset, length, bytes) => {
      const start = offset % text.length;
      try {
        const { problems } = read(text.slice(0, start) + Buffer.from(bytes).toString() + text.slice(start + length));
        assert.ok(problems.every(({ code, position }) => code && position.line > 0));
      } catch (error) {
        if (!(error instanceof TrueupError)) throw error;
      }
    };
    fc.assert(fc.property(samples, fc.nat(), fc.nat(30), fc.uint8Array({ maxLength: 4 }), answers), {
      seed: 5,
      numRuns: 1500,
    });
  });

  it('read and fold any values at any paths without crashing', () => {
    const value = fc.constantFrom('a', 'a', 'b', '', '1', 'true', 'CHECK', '"', null, [], ['a'], {}, [{}]);
    const operation = fc.constantFrom(...operationTypes()).chain((type) => {
      const all = Array.from(specPaths(operationSpec(type), '0'), ([path, node]) => [
        path.includes('@') ? `${path}/0` : path,
        node,
      ]);
      const required = all.filter(([path, node]) => node.required && !path.includes('/0')).map(([path]) => [path, 'a']);
      const others = fc.dictionary(fc.constantFrom(...all.map(([path]) => path)), value, { maxKeys: 2 });
      return others.map((values) => ({ type, ...Object.fromEntries(required), ...values }));
    });
    const answers = (operations) => {
      const read = fromYaml(JSON.stringify({ version: 1, operations }));
      assert.ok([...read.problems, ...fold(read.operations).problems].every(({ position }) => position.line === 1));
    };
    fc.assert(fc.property(fc.array(operation, { size: 'medium', maxLength: 30 }), answers), { seed: 6, numRuns: 200 });
  });
});
