import assert from 'node:assert/strict';
import { readDocuments } from '../../../src/spec/load.ts';
import { emptySchema } from '../../../src/core/schema/schema.ts';
import { place, problemsOf, read, tableSpec } from '../helpers.js';

const tableOf = (columns, rest) => read(tableSpec(columns, rest)).tables[0];
const A = '{ name: a, type: int }';
const B = '{ name: b, type: int }';
const parts = (...names) => names.map((name) => ({ name }));

describe('reading a spec', () => {
  it('takes a version alone as an empty schema that leaves grants alone', () =>
    assert.deepEqual(read('version: 1'), emptySchema));

  it('moves constraints from columns to their table', () => {
    const table = tableOf(
      [
        '{ name: a, type: int, primaryKey: true, unique: true }',
        '{ name: b, type: int, primaryKey: true, references: { table: t, column: a, onDelete: cascade, name: fk } }',
      ],
      'uniques: [[b, a]]',
    );
    assert.deepEqual(table.columns, [
      { name: 'a', type: 'int' },
      { name: 'b', type: 'int' },
    ]);
    assert.deepEqual(table.primaryKey, { columns: parts('a', 'b') });
    assert.deepEqual(table.uniques, [{ columns: parts('a') }, { columns: parts('b', 'a') }]);
    assert.deepEqual(table.foreignKeys, [
      { name: 'fk', columns: ['b'], references: { table: 't', columns: ['a'] }, onDelete: 'cascade' },
    ]);
  });

  const forms = [
    ['primaryKey: a', 'primaryKey', { columns: parts('a') }],
    ['primaryKey: [a, b]', 'primaryKey', { columns: parts('a', 'b') }],
    ['checks: [a > 0]', 'checks', [{ sql: 'a > 0' }]],
    ['indexes:', 'indexes', []],
    [
      'indexes: [{ name: i, method: BTREE, unique: No, columns: [{ name: a, order: DESC, length: 10 }] }]',
      'indexes',
      [{ name: 'i', method: 'btree', columns: [{ name: 'a', order: 'desc', length: 10 }] }],
    ],
    ['sqlite: { strict: off, withoutRowid: YES }', 'sqlite', { strict: false, withoutRowid: true }],
    [
      'primaryKey: a\nrows: [{ a: 007, b: null }]',
      'rows',
      {
        values: [
          [
            ['a', '007'],
            ['b', null],
          ],
        ],
      },
    ],
  ];
  for (const [text, key, value] of forms)
    it(`reads ${JSON.stringify(text)}`, () => assert.deepEqual(tableOf([A, B], text)[key], value));

  for (const spelling of ['set null', 'SET NULL', 'Set_Null', 'set-null', 'setNull']) {
    it(`reads the action ${spelling}`, () => {
      const column = `{ name: a, type: int, primaryKey: TRUE, references: { table: t, onDelete: ${spelling} } }`;
      assert.equal(tableOf([column]).foreignKeys[0].onDelete, 'set null');
    });
  }

  it('takes names and defaults as typed', () => {
    const columns = [
      '{ name: no, type: text, default: 007 }',
      '{ name: 1.10, type: text, default: "" }',
      '{ name: c, type: text, default: null }',
    ];
    assert.deepEqual(tableOf(columns).columns, [
      { name: 'no', type: 'text', default: { literal: '007' } },
      { name: '1.10', type: 'text', default: { literal: '' } },
      { name: 'c', type: 'text' },
    ]);
  });

  it('shares columns through anchors, under a key of its own', () => {
    const text = `version: 1\n$schema: x\nx-id: &id { name: id, type: int }\ntables:\n- { name: t, columns: [*id, { <<: *id, name: b }] }`;
    assert.deepEqual(read(text).tables[0].columns, [
      { name: 'id', type: 'int' },
      { name: 'b', type: 'int' },
    ]);
  });

  const goodDefaults = [
    'int -1',
    'tinyint(1) false',
    'bigint 9007199254740993',
    'real 1e-3',
    'boolean no',
    'date 2024-01-05',
  ];
  for (const pair of [...goodDefaults, 'timestamp infinity', 'json "{}"', 'mood happy', 'text now']) {
    it(`accepts the type and default ${pair}`, () => {
      const [type, value] = pair.split(' ');
      assert.deepEqual(readDocuments(tableSpec([`{ name: a, type: ${type}, default: ${value} }`])).problems, []);
    });
  }

  it('warns of a default that a text column would take literally', () => {
    const { problems } = readDocuments(
      tableSpec(['{ name: a, type: text, default: now() }', `{ name: b, type: text, default: "'x'" }`]),
    );
    assert.deepEqual(problems.map(place), ['5:41 doubtful-default', '6:41 doubtful-default']);
    assert.match(problems[1].hint, /write default: x\./);
  });
});

describe('errors in a spec', () => {
  const column = (text) => tableSpec([text]);
  const table = (text) => tableSpec([A], text);
  const top = (text) => `version: 1\n${text}`;
  const cases = {
    'a blank file': [' \n', '1:1 blank-document', /version: 1/],
    'a file of comments': ['# nothing\n---\n', '1:1 blank-document', /version: 1/],
    'a list at the top': ['- name: t', '1:1 not-a-document', /tables:/],
    'no version': ['tables: []', '1:1 missing-key', /version: 1/],
    'a later version, and nothing else': ['version: 2\nnovelty: 1', '1:10 unsupported-version', /newer/],
    'operations among tables': [top('tables: []\noperations: []'), '3:1 unknown-key', /---/],
    'tables by name': [top('tables:\n  orders: {}'), '3:3 invalid-value', /- name: orders/],
    'a misspelt key': [column('{ name: a, type: int, notnul: true }'), '5:31 unknown-key', /"notNull"/],
    'a misspelt required key, once': [column('{ name: a, typ: int }'), '5:20 unknown-key', /"type"/],
    "another tool's key": [column('{ name: a, type: int, nullable: false }'), '5:31 unknown-key', /notNull: true/],
    'a length beside the type': [column('{ name: a, type: text, length: 9 }'), '5:32 unknown-key', /varchar\(20\)/],
    'an index on the column': [column('{ name: a, type: int, index: true }'), '5:31 unknown-key', /"indexes"/],
    'a key of the prototype': [column('{ name: a, type: int, __proto__: x }'), '5:31 unknown-key', /keys here/],
    "an engine's key out of place": [table('engine: InnoDB'), '6:5 unknown-key', /under "mysql"/],
    "a misspelt engine's key": [table('mysql: { engin: InnoDB }'), '6:14 unknown-key', /"engine"/],
    'a key indented too far': [
      column('name: a\n        type: int\n        indexes: []'),
      '7:9 unknown-key',
      /indentation/,
    ],
    'a colon with no space': [column('{ name: a, type:int }'), '5:20 unknown-key', /type: int/],
    'a type split by a comma': [
      column('{ name: a, type: numeric(10,2) }'),
      '5:26 split-value',
      /type: "numeric\(10,2\)"/,
    ],
    'SQL split by commas': [table('checks: [{ sql: a IN (3,2, 1) }]'), '6:21 split-value', /"a IN \(3,2, 1\)"/],
    'a comment split by a comma': [column('{ name: a, type: int, comment: one, two }'), '5:45 unknown-key', /quotes/],
    'a column with no type': [column('{ name: a }'), '5:9 missing-key', /type/],
    'a column as text': [column('a int'), '5:9 invalid-value', /name: \.\.\., type: \.\.\./],
    'a name that is null': [column('{ name: null, type: int }'), '5:11 invalid-value', /quotes/],
    'an empty name': [top('tables: [{ name: "" }]'), '2:18 invalid-value', /blank/],
    'a flag with no value': [column('{ name: a, type: int, notNull }'), '5:31 invalid-value', /notNull: true/],
    'a flag that is neither': [column('{ name: a, type: int, unique: maybe }'), '5:39 invalid-value', /true/],
    'a misspelt choice': [
      table('indexes: [{ name: i, columns: [{ name: a, order: dsc }] }]'),
      '6:54 invalid-value',
      /sc"/,
    ],
    'an expression without sql': [
      column('{ name: a, type: timestamp, default: CURRENT_TIMESTAMP }'),
      '5:46 invalid-default',
      /\{ sql: CURRENT_TIMESTAMP \}/,
    ],
    'a date that depends on the locale': [
      column('{ name: a, type: date, default: 01/02/2024 }'),
      '5:41 invalid-default',
      /2024-01-31/,
    ],
    'a word as a number': [
      column('{ name: a, type: int, default: none }'),
      '5:40 invalid-default',
      /value of that type/,
    ],
    'a default of both kinds': [
      column('{ name: a, type: int, default: { sql: a, literal: b } }'),
      '5:40 conflicting-keys',
      /Remove/,
    ],
    'JSON as a default, unquoted': [column('{ name: a, type: json, default: [] }'), '5:41 invalid-value', /quotes/],
    'a number that is none': [top('sequences: [{ name: s, start: 1e3 }]'), '2:31 invalid-value', /digits/],
    'an index of nothing': [table('indexes: [{ name: i, columns: [] }]'), '6:35 invalid-value', /at least one/],
    'two primary keys': [
      tableSpec(['{ name: a, type: int, primaryKey: true }'], 'primaryKey: [a]'),
      '6:5 conflicting-keys',
      /one/,
    ],
    'a generated column with a default': [
      column('{ name: a, type: int, generated: "1", default: 2 }'),
      '5:56 conflicting-keys',
      /Remove/,
    ],
    'a column twice': [tableSpec([A, A]), '6:17 duplicate-name', /Rename/],
    'a view with the name of a table': [
      `${table('')}views: [{ name: t, sql: SELECT 1 }]`,
      '7:17 duplicate-name',
      /spec.yaml:3/,
    ],
    'a label twice': [top('enums: [{ name: e, values: [a, b, a] }]'), '2:35 duplicate-name', /Remove/],
    'an unknown column in a key': [table('primaryKey: [a, aa]'), '6:21 unknown-column', /"a"/],
    'columns without brackets': [table('uniques:\n  - columns: a, b'), '7:18 unknown-column', /\[a, b\]/],
    'an unknown column in rows': [table('primaryKey: a\nrows: [{ a: 1, b: 2 }]'), '7:23 unknown-column', /"a"/],
    'rows with no key': [table('rows: [{ a: 1 }]'), '6:11 no-row-key', /primary key/],
    'an unknown table on a column': [
      column('{ name: a, type: int, references: { table: tt } }'),
      '5:52 unknown-table',
      /"t"/,
    ],
    'a dotted reference': [
      column('{ name: a, type: int, references: t.a }'),
      '5:43 unknown-table',
      /table: t, column: a/,
    ],
    'an unknown column of the other table': [
      column('{ name: a, type: int, references: { table: t, column: A } }'),
      '5:63 unknown-column',
      /"a"/,
    ],
    'a listed foreign key after one on a column': [
      tableSpec(
        ['{ name: a, type: int, primaryKey: true, references: t }'],
        'foreignKeys: [{ columns: [a, a], references: t }]',
      ),
      '6:50 column-count',
      /as many/,
    ],
    'a reference to a table with no key': [
      column('{ name: a, type: int, references: t }'),
      '5:43 no-referenced-key',
      /primary key/,
    ],
    'an unknown owner of a sequence': [
      top('sequences: [{ name: s, ownedBy: { table: t, column: a } }]'),
      '2:42 unknown-table',
      /Add/,
    ],
    'a whole statement as a view': [
      top('views: [{ name: v, sql: CREATE VIEW v AS SELECT 1 }]'),
      '2:25 invalid-value',
      /Leave out/,
    ],
    'a cycle of renames': [
      top('tables:\n- { name: a, renamedFrom: b }\n- { name: b, renamedFrom: a }'),
      '3:27 rename-cycle',
      /third/,
    ],
    'two renames from one name': [
      top('tables:\n- { name: a, renamedFrom: c }\n- { name: b, renamedFrom: c }'),
      '4:27 ambiguous-rename',
      /only one/,
    ],
  };
  for (const [what, [text, where, hint]] of Object.entries(cases)) {
    it(`places and explains ${what}`, async () => {
      const problems = await problemsOf(() => read(text));
      assert.deepEqual(problems.map(place), [where]);
      assert.match(problems[0].hint, hint);
    });
  }

  it('reports errors of form and of meaning together, in order, each with its path', async () => {
    const text = tableSpec(
      ['{ name: a, type: int, references: gone }', '{ name: b, type: int, notnul: true }'],
      'primaryKey: [c]',
    );
    const problems = await problemsOf(() => read(text));
    assert.deepEqual(
      problems.map(({ code, path }) => `${code} ${path}`),
      [
        'unknown-table tables[t].columns[a].references',
        'unknown-key tables[t].columns[b]',
        'unknown-column tables[t].primaryKey[0]',
      ],
    );
  });

  it('reports a fault in an anchor once', async () => {
    const text = top(
      'x-c: &c { name: a, type: int, bad: 1 }\ntables: [{ name: t, columns: [*c] }, { name: u, columns: [*c] }]',
    );
    assert.deepEqual((await problemsOf(() => read(text))).map(place), ['2:31 unknown-key']);
  });

  const sound = {
    'a chain of renames': top('tables: [{ name: a, renamedFrom: b }, { name: b, renamedFrom: c }]'),
    'a reference that is marked as external': column(
      '{ name: a, type: int, references: { table: other, external: true } }',
    ),
    'a reference into a schema that the spec leaves alone': column(
      '{ name: a, type: int, references: { schema: auth, table: users } }',
    ),
    'a key on an inherited column': table('postgres: { inherits: [parent] }\nprimaryKey: [id]'),
    overloads: top('functions: [{ name: f, sql: CREATE FUNCTION f(int) }, { name: f, sql: CREATE FUNCTION f(text) }]'),
    'one name in two schemas': top('tables: [{ name: t }, { name: t, schema: s }]'),
  };
  for (const [what, text] of Object.entries(sound)) it(`accepts ${what}`, () => assert.doesNotThrow(() => read(text)));
});
