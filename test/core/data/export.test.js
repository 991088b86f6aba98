import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import {
  DataModelArray,
  DataModelImport,
  exportToFile,
  exportToStream,
  exportToString,
} from '../../../src/core/data/index.ts';
import { awkwardText, Counter, fruit, inZone, useFolder, valuesOf, ZONES } from './support.js';

const column = (type, ...values) =>
  new DataModelArray(
    [{ name: 'v', type }],
    values.map((value) => [value]),
  );

function models(types) {
  const described = fc.record({ name: awkwardText, type: fc.oneof(fc.constant('string'), fc.constantFrom(...types)) });
  return fc.array(described, { minLength: 1, maxLength: 4 }).chain((columns) => {
    const row = fc.tuple(...columns.map(({ type }) => fc.option(valuesOf[type])));
    return fc.array(row, { maxLength: 4 }).map((rows) => ({ columns: columns.map((each) => ({ ...each })), rows }));
  });
}

describe('exports', () => {
  const path = useFolder();

  for (const [name, written, read] of [
    ['CSV', { format: 'csv' }, {}],
    ['CSV for a spreadsheet', { format: 'csv', separator: ';', bom: true, lineEnd: '\r\n', quoteAll: true }, {}],
    ['CSV with tabs', { format: 'csv', separator: '\t' }, {}],
    ['CSV with empty NULLs', { format: 'csv', nullAsEmpty: true }, { nullAsEmpty: true, keepBlankRows: true }],
    ['XML', { format: 'xml' }],
    ['typed JSON', { format: 'json', typed: true }],
  ]) {
    it(`round-trip exactly as ${name}, in any time zone`, async () => {
      const types = Object.keys(valuesOf).filter((type) => !read || type !== 'any');
      const property = fc.asyncProperty(models(types), async ({ columns, rows }) => {
        const text = await exportToString(new DataModelArray(columns, rows), written);
        const back = DataModelImport.parse(
          Buffer.from(text),
          read && { ...read, types: columns.map(({ type }) => type) },
        );
        assert.deepEqual(
          back.columns.map(({ name, type }) => ({ name, type })),
          columns,
        );
        assert.deepEqual(await back.toRows(), rows);
      });
      for (const [seed, zone] of ZONES.entries()) await inZone(zone, () => fc.assert(property, { seed, numRuns: 150 }));
    });
  }

  for (const [behaviour, model, options, expected] of [
    ['tell NULL from text', column('string', null, 'NULL', '', ' a'), { format: 'csv' }, 'v\nNULL\n"NULL"\n""\n" a"\n'],
    ['double a quote that is a dollar sign', new DataModelArray(['a$b']), { format: 'csv', quote: '$' }, '$a$$b$\n'],
    ['quote a name that looks like a separator line', new DataModelArray(['sep=&']), { format: 'csv' }, '"sep=&"\n'],
    [
      'pick rows and columns',
      fruit(),
      { format: 'csv', columns: ['name'], rows: [2, 0], header: false },
      'plum\nfig\n',
    ],
    [
      'neutralise formulas',
      column('string', '=1+1', '@a', '-x', 'a=b'),
      { format: 'csv', neutralizeFormulas: true },
      "v\n'=1+1\n'@a\n'-x\na=b\n",
    ],
    [
      'leave negative numbers alone',
      column('numeric', '-1.50'),
      { format: 'csv', neutralizeFormulas: true },
      'v\n-1.50\n',
    ],
    [
      'keep long integers whole in JSON',
      column('int64', 1n, 2n ** 60n),
      { format: 'json' },
      '[\n  {"v":1},\n  {"v":"1152921504606846976"}\n]\n',
    ],
    [
      'keep columns of one name apart in JSON',
      new DataModelArray(['a', 'a'], [[1, 2]]),
      { format: 'json' },
      '[\n  {"a":1,"a:1":2}\n]\n',
    ],
    ['write no rows as an empty list', column('int'), { format: 'json' }, '[]\n'],
    [
      'align wide and multi-line text',
      new DataModelArray(
        ['a', 'n'],
        [
          ['日本\nx', 1],
          [null, 22],
        ],
      ),
      { format: 'table' },
      'a    │ n\n─────┼───\n日本 │  1\nx    │\nNULL │ 22\n(2 rows)\n',
    ],
    [
      'escape terminal controls',
      column('string', '\x1b[2J'),
      { format: 'table', header: false, footer: false },
      '\\u001b[2J\n',
    ],
    [
      'number, name and cut a table',
      column('string', 'abcdefgh'),
      { format: 'table', name: 'T', rowNumbers: true, columnSeparators: false, separatorLine: false, maxWidth: 7 },
      'T\n#  v\n0  abc…\n(1 row)\n',
    ],
  ]) {
    it(behaviour, async () => assert.equal(await exportToString(model, options), expected));
  }

  it('write a value of the wrong type as it is, or as NULL', async () => {
    class Loose extends Counter {
      async *readBatches() {
        yield [['oops']];
      }
    }
    const xml = await exportToString(new Loose(), { format: 'xml' });
    assert.equal(DataModelImport.parse(xml).getValue(0, 0), 'oops');
    assert.equal(await exportToString(new Loose(), { format: 'csv', invalidAsNull: true }), 'n\nNULL\n');
  });

  it('refuse bad options', async () => {
    for (const options of [{ format: 'xls' }, { format: 'csv', separator: '"' }]) {
      await assert.rejects(exportToString(fruit(), options), { code: 'invalid-option' });
    }
  });

  for (const format of ['csv', 'xml', 'json', 'table']) {
    it(`read no further ahead than the stream takes, as ${format}`, async () => {
      const model = new Counter(30_000, { batch: 1000 });
      const progress = [0];
      const stream = new Writable({
        write: (_chunk, _encoding, done) => setImmediate().then(() => done(void progress.push(model.produced))),
      });
      await exportToStream(model, stream, { format });
      const longest = Math.max(...progress.slice(1).map((count, at) => count - progress[at]));
      assert.deepEqual([longest, model.produced], [format === 'table' ? 10_000 : 1000, 30_000]);
    });
  }

  it('free the cursor when the reader has gone', async () => {
    const model = new Counter(100);
    const gone = Object.assign(new Error('broken pipe'), { code: 'EPIPE' });
    await exportToStream(model, new Writable({ write: (_chunk, _encoding, done) => done(gone) }), {
      format: 'csv',
      header: false,
    });
    assert.deepEqual([model.produced, model.finished], [2, true]);
  });

  it('replace a file only when told to, and only whole', async () => {
    await exportToFile(new Counter(1), path('out'), { format: 'csv' });
    await assert.rejects(exportToFile(fruit(), path('out'), { format: 'csv' }), { code: 'file-exists' });
    await assert.rejects(
      exportToFile(new Counter(9, { failAt: 4 }), path('out'), { format: 'csv', overwrite: true }),
      /broke/,
    );
    assert.deepEqual([readdirSync(path()), readFileSync(path('out'), 'utf8')], [['out'], 'n\n0\n']);
  });
});
