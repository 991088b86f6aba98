import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { formatOf } from '../../src/spec/format.ts';
import { loadDocuments, operationsOf, readDocuments, schemaOf } from '../../src/spec/load.ts';
import { decodeText } from '../../src/support/decode-text.ts';
import { TrueupError } from '../../src/support/errors.ts';
import { folderWith } from '../support/cli.js';
import { place, problemsOf, read, tableSpec } from './helpers.js';

const spec = (name, column = '') =>
  `version: 1\ntables:\n  - name: ${name}\n    columns: [{ name: id, type: int, primaryKey: true${column} }]\n`;
const addColumn = (table) => `version: 1
operations:
  - { type: ADD_COLUMN, COLUMN_DEF_P: { TABLE_NAME: ${table}, COLUMN_NAME: Extra, COLUMN_TYPE: int } }
`;
const CREATE_XML = `<serv_op_data type="CREATE_TABLE">
  <op_data path="/TABLE_DEF_P/TABLE_NAME">x</op_data>
  <op_data path="/FIELDS_A/@COLUMN_NAME/0">id</op_data>
  <op_data path="/FIELDS_A/@COLUMN_TYPE/0">int</op_data>
</serv_op_data>`;

const load = (files, inputs = ['.']) => loadDocuments(inputs, { cwd: folderWith(files) });
const tableNames = (documents) => schemaOf(documents).tables.map(({ name }) => name);

describe('loadDocuments', () => {
  it('walks folders in name order, with 9 before 10', async () => {
    const files = { '10.yml': spec('c'), '9.YAML': spec('b'), '1 first/z.yaml': spec('a'), 'x.xml': CREATE_XML };
    files['d.json'] = '{"version": 1, "tables": [{"name": "d"}]}';
    assert.deepEqual(tableNames(await load(files)), ['a', 'b', 'c', 'd', 'x']);
  });

  it('passes over what is no document', async () => {
    const others = [
      'README.md',
      '.hidden.yaml',
      '.git/x.yaml',
      'node_modules/p/x.json',
      'trueup.yaml',
      'rows.csv',
      '._a.yaml',
    ];
    const files = { ...Object.fromEntries(others.map((name) => [name, '}'])), 'rows.xml': '<gda_array></gda_array>' };
    assert.deepEqual((await load({ ...files, 'a.yaml': spec('a') })).files, ['a.yaml']);
  });

  it('follows links, but not round a loop', async () => {
    const cwd = folderWith({ 'spec/a.yaml': spec('a'), 'common/b.yaml': spec('b') });
    symlinkSync('../common', join(cwd, 'spec/common'));
    symlinkSync('.', join(cwd, 'spec/loop'));
    assert.deepEqual(tableNames(await loadDocuments(['spec'], { cwd })), ['a', 'b']);
    symlinkSync('gone.yaml', join(cwd, 'spec/broken.yaml'));
    assert.deepEqual((await problemsOf(() => loadDocuments(['spec'], { cwd }))).map(place), ['file-not-found']);
  });

  for (const [title, make, code] of [
    ['a broken link to a folder', (path) => symlinkSync('../gone', path), 'file-not-found'],
    ['a link to itself', (path) => symlinkSync('shared.d', path), 'file-unreadable'],
    ['a link to an empty folder', (path) => symlinkSync(folderWith(), path), 'no-documents'],
    [
      'a submodule that is not checked out',
      (path) => {
        mkdirSync(path);
        writeFileSync(join(path, '../../.gitmodules'), '[submodule "shared"]\n\tpath = spec/shared.d\n');
      },
      'no-documents',
    ],
  ]) {
    it(`refuses ${title}, which may stand for specs`, async () => {
      const cwd = folderWith({ 'spec/a.yaml': spec('a') });
      make(join(cwd, 'spec/shared.d'));
      assert.deepEqual((await problemsOf(() => loadDocuments(['spec'], { cwd }))).map(place), [code]);
    });
  }

  it('passes over an empty folder, and a broken link to notes', async () => {
    const cwd = folderWith({ 'spec/a.yaml': spec('a') });
    mkdirSync(join(cwd, 'spec/views'));
    symlinkSync('gone.md', join(cwd, 'spec/README.md'));
    assert.deepEqual(tableNames(await loadDocuments(['spec'], { cwd })), ['a']);
  });

  it('refuses a folder with no spec, which would otherwise mean "drop everything"', async () => {
    assert.deepEqual((await problemsOf(() => load({ 'notes.txt': 'x' }))).map(place), ['no-documents']);
  });

  it('reports the problems of all the files at once, and no reference to a table that it could not read', async () => {
    const files = {
      'a.yaml': spec('a', ', references: b, bad: 1'),
      'b.yaml': 'tables: [',
      'c.xml': '<a>',
      'd.yaml': Buffer.from([0x61, 0xe9]),
    };
    const problems = await problemsOf(() => load(files, ['.', 'missing.yaml']));
    assert.deepEqual(problems.map(({ position, code }) => `${position?.file} ${code}`).sort(), [
      'a.yaml unknown-key',
      'b.yaml invalid-yaml',
      'c.xml invalid-xml',
      'd.yaml invalid-encoding',
      'undefined file-not-found',
    ]);
  });

  it('names both files of a table that is defined twice', async () => {
    const [problem] = await problemsOf(async () => schemaOf(await load({ 'a.yaml': spec('t'), 'b.yaml': spec('t') })));
    assert.deepEqual([problem.position.file, problem.code], ['b.yaml', 'duplicate-name']);
    assert.match(problem.hint, /a\.yaml:3/);
  });

  it('lets several files name the same extension', async () => {
    const text = 'version: 1\nextensions: [citext]';
    assert.deepEqual(schemaOf(await load({ 'a.yaml': text, 'b.yaml': text })).extensions, [{ name: 'citext' }]);
  });

  it('hands SQL files over, and lets a spec refer to tables that they may hold', async () => {
    const documents = await load({ 'a.yaml': spec('a', ', references: b'), 'b.sql': 'CREATE TABLE b (id int);' });
    assert.deepEqual(documents.sqlFiles, [{ name: 'b.sql', text: 'CREATE TABLE b (id int);' }]);
    assert.deepEqual([tableNames(documents), documents.onlyOperations], [['a'], false]);
  });

  it('finds a file of rows from the spec that names it', async () => {
    const cwd = folderWith({ 'spec/a.yaml': `${spec('a')}    rows: data/a.csv\n` });
    assert.equal(schemaOf(await loadDocuments(['spec'], { cwd })).tables[0].rows.file, join(cwd, 'spec/data/a.csv'));
  });

  const text = `${spec('größe')}views:\n  - name: v\n    sql: |\n      SELECT 1\n      FROM größe\n`;
  const savedAs = {
    'with a byte-order mark': `\ufeff${text}`,
    'as UTF-16 with CRLF': Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'as UTF-16 big-endian': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'in a declared code page': Buffer.from(`# coding: windows-1252\n${text}`, 'latin1'),
    'with the line ends of an old Mac': text.replaceAll('\n', '\r'),
    'between document marks': `%YAML 1.2\n---\n${text}...\n---\n`,
    'as two documents': text.replace('views:', '---\nviews:'),
    'with the end-of-file mark of DOS': `${text}\x1a`,
  };
  for (const [how, content] of Object.entries(savedAs)) {
    it(`reads a spec saved ${how}`, async () =>
      assert.deepEqual(schemaOf(await load({ 'a.yaml': content })), read(text)));
  }

  it('gives a coded error for any bytes, and for any damage to a spec', () => {
    const sample = Buffer.from(
      tableSpec(
        [
          '&a { name: a, type: "numeric(9,2)", primaryKey: true, default: { sql: "##v::int" } }',
          '{ <<: *a, name: b, references: t }',
        ],
        'uniques: [[a], { columns: [{ name: b, length: 3 }] }]\nindexes: [{ name: i, columns: b }]\nrows: [{ a: 1 }]',
      ),
    );
    const edit = fc.tuple(
      fc.nat(sample.length),
      fc.nat(12),
      fc.constantFrom('', ...'{}[]:,-&*!|>"\'#~\n\t\0', '{}', '[]', 'null'),
    );
    const damage = (bytes, [at, cut, put]) =>
      Buffer.concat([bytes.subarray(0, at), Buffer.from(put), bytes.subarray(at + cut)]);
    const damaged = fc.array(edit, { maxLength: 3 }).map((edits) => edits.reduce(damage, sample));
    const property = fc.property(fc.oneof(fc.uint8Array(), damaged, damaged), (bytes) => {
      try {
        schemaOf(readDocuments(decodeText(bytes), 'input', { variables: { v: 1 } }));
      } catch (error) {
        if (!(error instanceof TrueupError)) throw error;
        for (const problem of error.problems ?? [])
          assert.ok(problem.code && problem.position.line >= 1 && problem.position.column >= 1);
      }
    });
    fc.assert(property, { seed: 11, numRuns: 2500 });
  });
});

describe('formatOf', () => {
  const starts = {
    xml: ['<?xml version="1.0"?>', '\n  <serv_op_list>', '<!-- note -->'],
    sql: ['-- dump', '/*!40101 SET */', '# note\ncreate table t ()', 'BEGIN;', '\\restrict x', '------\n'],
    yaml: ['---\nversion: 1', '{"version": 1}', '# create table\nversion: 1', 'comment : x', '<<: *a', 'grants: []'],
  };
  for (const [format, texts] of Object.entries(starts)) {
    it(`tells ${format} by its content`, () =>
      texts.forEach((text) => assert.equal(formatOf(text, '<stdin>'), format, text)));
  }
});

describe('operations among the documents', () => {
  it("are folded into the specs' tables, with bare names as the engine folds them", async () => {
    const documents = await load({ '1.yaml': addColumn('t'), '2.yaml': spec('t') });
    const names = (provider) => schemaOf(documents, provider).tables[0].columns.map(({ name }) => name);
    assert.deepEqual(
      [names('postgres'), names('sqlite')],
      [
        ['id', 'extra'],
        ['id', 'Extra'],
      ],
    );
  });

  it('may change tables that only a database has when they are run, but not as a spec', async () => {
    const documents = readDocuments(addColumn('elsewhere'), 'a.yaml');
    assert.deepEqual(
      [documents.onlyOperations, operationsOf(documents, 'sqlite').map(({ type }) => type)],
      [true, ['ADD_COLUMN']],
    );
    assert.deepEqual((await problemsOf(() => schemaOf(documents, 'sqlite'))).map(place), ['3:13 unknown-object']);
  });

  it('follow those that build the specs', async () => {
    const operations = operationsOf(await load({ '1.yaml': addColumn('t'), '2.yaml': spec('t') }), 'sqlite');
    assert.deepEqual(
      operations.map(({ type }) => type),
      ['CREATE_TABLE', 'ADD_COLUMN'],
    );
  });

  it('are checked for columns that their table lacks, in any case', async () => {
    const index = (field) =>
      `version: 1\noperations:\n  - { type: CREATE_INDEX, INDEX_DEF_P: { INDEX_NAME: i, INDEX_ON_TABLE: x }, INDEX_FIELDS_S: [{ INDEX_FIELD: ${field} }] }`;
    const schemaWith = async (field) => schemaOf(await load({ '1.xml': CREATE_XML, '2.yaml': index(field) }), 'sqlite');
    assert.equal((await schemaWith('ID')).tables[0].indexes.length, 1);
    assert.deepEqual((await problemsOf(() => schemaWith('di'))).map(place), ['1:1 unknown-column']);
  });
});
