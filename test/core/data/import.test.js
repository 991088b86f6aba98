import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { DataModelImport, exportToString, formatSetSpec, parseSetSpec } from '../../../src/core/data/index.ts';
import { TrueupError } from '../../../src/support/errors.ts';
import { fruit, useFolder } from './support.js';

const rowsOf = (input, options) => DataModelImport.parse(input, options).toRows();

const SET_SPEC = `<data-set-spec>
  <parameters id="order" name="Order">
    <parameter id="crates" gdatype="guint" nullok="FALSE" plugin="spin" hint="READ_ONLY">
      <gda_value>3</gda_value><attribute name="unit">crate</attribute>
    </parameter>
    <parameter id="buyer" descr="Who pays" nullok="FALSE"/>
    <parameter id="port" source="ports:1"><gda_value isnull="t"/></parameter>
  </parameters>
  <sources>
    <gda_array name="ports">
      <gda_array_field id="A" gdatype="int" nullok="TRUE"/><gda_array_field id="B"/>
      <gda_array_data><gda_array_row><gda_array_value colid="B">Cádiz</gda_array_value></gda_array_row></gda_array_data>
    </gda_array>
  </sources>
</data-set-spec>`;

describe('CSV as people save it', () => {
  const plain = 'id,name\n1,Café\n2,tea\n';
  const path = useFolder();

  for (const [form, input, options] of [
    ['with a byte-order mark', Buffer.from(`\uFEFF${plain}`)],
    ['as UTF-16', Buffer.from(`\uFEFF${plain}`, 'utf16le')],
    ['as named UTF-16 with no mark', Buffer.from(plain, 'utf16le').swap16(), { encoding: 'utf-16be' }],
    ['in a named code page', Buffer.from(plain, 'latin1'), { encoding: 'windows-1252' }],
    ['with CRLF', plain.replaceAll('\n', '\r\n')],
    ['with mixed line ends and none at the end', 'id,name\r\n1,Café\r2,tea'],
    ['with semicolons', plain.replaceAll(',', ';')],
    ['with a heading in capitals', plain.replace('id', 'ID')],
    ['with tabs', plain.replaceAll(',', '\t')],
    ["with Excel's separator line", `sep=|\n${plain.replaceAll(',', '|')}`],
    ['with blank rows and padding', '\nid,name,,\n,,,\n1, Café ,,\n  \n2, "tea" ,\n\n'],
    ['under a title', `Drinks\n${plain}`],
    ['under a padded title', 'Drinks, hot;\n;\nid;name\n1;Café\n2;tea\n'],
    ['after lines to skip', `a,b,c\n${plain}`, { skipLines: 1 }],
  ]) {
    it(`loads ${form}`, async () => {
      const model = DataModelImport.parse(input, { types: { id: 'int' }, ...options });
      assert.deepEqual(await model.toRecords(), [
        { id: 1, name: 'Café' },
        { id: 2, name: 'tea' },
      ]);
    });
  }

  for (const [behaviour, input, options, rows] of [
    ['keeps a person called Null', 'a\nNull\nNULL\n"NULL"', {}, [['Null'], [null], ['NULL']]],
    ["reads libgda's quoted NULL", '"a","b"\n"NULL","null"', { quotedNull: true }, [[null, null]]],
    ['takes an empty number for NULL', 'a,b\n,x', { types: ['int'] }, [[null, 'x']]],
    ['keeps an inch mark', 'a,b\n5" pot,x', {}, [['5" pot', 'x']]],
    ['reads decimal commas', 'a;b\n1.234,5;0,5', { types: ['numeric', 'double'], decimalMark: ',' }, [['1234.5', 0.5]]],
    [
      'reads day-first dates',
      'a,b\n1.2.2024,01/02/2024 1:05 PM',
      { types: ['date', 'timestamp'], dateOrder: 'dmy' },
      [['2024-02-01', '2024-02-01 13:05']],
    ],
    ['does without a header', "'a,b',c", { header: false, quote: "'" }, [['a,b', 'c']]],
  ]) {
    it(behaviour, async () => assert.deepEqual(await rowsOf(input, options), rows));
  }

  for (const [fault, input, options, code, line, hint = /./] of [
    ['an unnamed code page', Buffer.from(plain, 'latin1'), {}, 'invalid-encoding', 2, /encoding option/],
    ['an open quote', 'a,b\n1,"x\n2,y', {}, 'invalid-csv', 2],
    ['a long row', 'a,b\r\n"1\r\n1",2\r\n\r\n1,2,3', {}, 'wrong-row-length', 5],
    ['a short row', 'a,b\n1,2\n1', {}, 'wrong-row-length', 3],
    ['a stray comma in one column', 'name\nfig\nplum, red\nlime\npear', {}, 'wrong-row-length', 3],
    ['an ambiguous number', 'a;b\n1,234;x', { types: ['numeric'] }, 'invalid-value', 2, /decimalMark/],
    ['a number with the other mark', 'a\n1.5', { types: ['double'], decimalMark: ',' }, 'invalid-value', 2],
    ['an ambiguous date', 'a\n01/02/2024', { types: ['date'] }, 'invalid-value', 2, /dateOrder/],
    ['an empty file', '\n', {}, 'invalid-csv', 1],
  ]) {
    it(`points at ${fault}`, () => {
      const read = () => DataModelImport.parse(input, options);
      assert.throws(read, { code, hint, message: new RegExp(`line ${line}\\b`) });
    });
  }

  it('notes faults and goes on when lenient', async () => {
    const model = DataModelImport.parse('a,b\nx,1\n2\n3,4,5', { types: ['int'], lenient: true });
    assert.deepEqual(await model.toRows(), [
      [null, '1'],
      [2, null],
      [3, '4'],
    ]);
    assert.deepEqual(
      model.errors.map(({ position }) => position.line),
      [2, 3, 4],
    );
  });

  it('loads a file, and knows its title and lines', async () => {
    writeFileSync(path('a b.CSV'), `Drinks\n\n${plain}`);
    const model = await DataModelImport.load(path('a b.CSV'));
    assert.deepEqual([model.name, model.positionOf(1)], ['Drinks', { file: path('a b.CSV'), line: 5, column: 1 }]);
  });
});

describe('JSON import', () => {
  it('finds types, keeps key order, and rounds nothing', async () => {
    const model = DataModelImport.parse(
      '[{"b":9007199254740993,"1":1,"n":0.12345678901234567890},\n{"1":1.5,"o":{"x":[1,"]"]}}]',
    );
    assert.deepEqual(
      model.columns.map(({ name, type }) => `${name} ${type}`),
      ['b int64', '1 double', 'n numeric', 'o string'],
    );
    assert.deepEqual(await model.toRows(), [
      [9007199254740993n, 1, '0.12345678901234567890', null],
      [null, 1.5, null, '{"x":[1,"]"]}'],
    ]);
  });

  const invalid = ['[{"a":1,"a":2}]', '[{"a":1},]', '[{"a":[1 /* two */]}]', '[{"a":1}] 2', '[[1]]'];
  for (const input of [...invalid, '{"version":2,"columns":[],"rows":[]}']) {
    it(`refuses ${input}`, () => assert.throws(() => DataModelImport.parse(input), { code: 'invalid-json' }));
  }

  it('places a syntax error', () => {
    assert.throws(() => DataModelImport.parse('\n[{"a":1}\n {"a":2}]', { file: 'f' }), {
      message: /comma expected/,
      position: { file: 'f', line: 3, column: 2 },
    });
  });

  it('keeps a deeply nested value as text, and refuses one past the limit', () => {
    const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
    assert.deepEqual(DataModelImport.parse(`[{"a":${nested(998)}}]`).getRecord(0), { a: nested(998) });
    assert.throws(() => DataModelImport.parse(`[{"a":${nested(100_000)}}]`), { code: 'limit-exceeded' });
  });
});

describe('XML import', () => {
  const array = (rows) =>
    `<gda_array><gda_array_field name="a" gdatype="gint"/><gda_array_data>${rows}</gda_array_data></gda_array>`;

  for (const [rows, code] of [
    ['<row/>', 'invalid-xml'],
    ['<gda_array_row/>', 'wrong-row-length'],
    ['<gda_array_row><gda_value isnull="t"/></gda_array_row>', 'null-not-allowed'],
    ['<gda_array_row><gda_array_value colid="b"/></gda_array_row>', 'unknown-column'],
  ]) {
    it(`refuses ${rows}`, () => assert.throws(() => DataModelImport.parse(array(rows)), { code }));
  }
});

describe('set specs', () => {
  it('load, and load the same once saved', async () => {
    const loaded = parseSetSpec(SET_SPEC);
    for (const set of [loaded, parseSetSpec(await formatSetSpec(loaded))]) {
      assert.deepEqual([set.name, set.toRecord()], ['Order', { crates: 3, buyer: undefined, port: null }]);
      assert.deepEqual(
        [...set.get('crates').attributes],
        [
          ['plugin', 'spin'],
          ['unit', 'crate'],
        ],
      );
      assert.deepEqual([set.get('crates').hints, set.get('buyer').description], [{ readOnly: true }, 'Who pays']);
      const { model, column } = set.get('port').source;
      assert.deepEqual([await model.toRows(), column], [[[null, 'Cádiz']], 1]);
    }
  });

  for (const [from, to, code] of [
    ['>3<', '>-3<', 'invalid-value'],
    ['guint', 'huge', 'unknown-type'],
    ['ports:1', 'docks:1', 'invalid-xml'],
    ['ports:1', 'ports:0', 'type-mismatch'],
    ['id="buyer"', 'id="port"', 'invalid-xml'],
  ]) {
    it(`point at ${to}`, () => {
      assert.throws(
        () => parseSetSpec(SET_SPEC.replace(from, to)),
        (error) => error.code === code && error.position.line > 2,
      );
    });
  }
});

describe('damaged input', () => {
  it('gives a result or a coded error', async () => {
    const formats = [{ format: 'csv' }, { format: 'xml' }, { format: 'json' }, { format: 'json', typed: true }];
    const samples = [SET_SPEC, ...(await Promise.all(formats.map((options) => exportToString(fruit(), options))))];
    const damaged = fc
      .tuple(
        fc.constantFrom(...samples),
        fc.nat(),
        fc.nat(6),
        fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.string({ maxLength: 3 })),
      )
      .map(([sample, at, cut, patch]) => {
        const start = at % sample.length;
        return Buffer.concat(
          [sample.slice(0, start), patch, sample.slice(start + cut)].map((part) => Buffer.from(part)),
        );
      });
    const readers = [
      parseSetSpec,
      ...[undefined, 'csv', 'json'].map((format) => (input) => DataModelImport.parse(input, { format })),
    ];
    const property = fc.property(fc.oneof(fc.uint8Array(), damaged, damaged), (input) => {
      for (const read of readers) {
        try {
          read(input);
        } catch (error) {
          assert.ok(error instanceof TrueupError, error);
        }
      }
    });
    fc.assert(property, { seed: 5, numRuns: 400 });
  });
});
