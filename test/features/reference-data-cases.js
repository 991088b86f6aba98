export const id = { name: 'id', type: 'int', primaryKey: true };
export const label = { name: 'label', type: 'varchar(20)' };
const refersTo = (table, more) => ({ name: 'ref', type: 'int', references: { table, ...more } });
export const kinds = (rows, columns = [id, label], more = {}) => ({ name: 'kinds', columns, rows, ...more });
const items = (ref, rows) => ({ name: 'items', columns: [id, ref], rows });
export const named = (...labels) => labels.map((text, index) => ({ id: index + 1, label: text }));
export const complete = (values) => ({ values, complete: true });

/** One row with a column for each pair of type and spelling. Changing every value must settle too. */
function spellings(pairs, more = {}) {
  const columns = [id, ...pairs.map(([type], index) => ({ name: `c${index}`, type }))];
  const row = (value) => ({ id: 1, ...Object.fromEntries(pairs.map((pair, index) => [`c${index}`, value(pair)])) });
  const [empty, full] = [() => null, ([, text]) => text].map((value) => ({
    ...more,
    tables: [kinds([row(value)], columns)],
  }));
  return [
    { name: "settles when inserting the engine's types in any spelling", to: full },
    { name: "settles when updating the engine's types in any spelling", from: empty, to: full },
    { name: "sets the engine's types to NULL", from: full, to: empty, rows: [[1, ...pairs.map(() => null)]] },
  ];
}

export const common = [
  {
    name: 'fills a new table',
    to: [kinds(named('a', null))],
    rows: [
      [1, 'a'],
      [2, null],
    ],
  },
  {
    name: 'inserts and updates by key, and leaves other rows and columns alone',
    from: [kinds(named('a', 'b', 'c'))],
    to: [kinds([{ id: 1, label: 'A' }, { id: 2 }, { id: 4, label: "it's \\ 日本" }])],
    allow: [],
    rows: [
      [1, 'A'],
      [2, 'b'],
      [3, 'c'],
      [4, "it's \\ 日本"],
    ],
  },
  {
    name: 'deletes from a complete table',
    from: [kinds(named('a', 'b'))],
    to: [kinds(complete(named('a')))],
    allow: ['data-loss:kinds'],
    rows: [[1, 'a']],
  },
  {
    name: 'counts a delete as data loss',
    from: [kinds(named('a'))],
    to: [kinds(complete([]))],
    allow: [],
    fails: { code: 'hazard-not-allowed' },
    rows: [[1, 'a']],
  },
  {
    name: 'frees a unique value before a new row takes it',
    from: [kinds(named('a'), [id, { ...label, unique: true }])],
    to: [kinds(complete([{ id: 2, label: 'a' }]), [id, { ...label, unique: true }])],
    rows: [[2, 'a']],
  },
  {
    name: 'goes by another key, and deletes a row whose key is NULL',
    from: [kinds(named('a', null, "o'\\"))],
    to: [kinds({ ...complete([{ label: 'a' }]), key: ['label'] })],
    rows: [[1, 'a']],
  },
  {
    name: 'follows renames, a wider type and a new column',
    from: [{ ...kinds(named('a', 'b')), name: 'sorts' }],
    to: [
      kinds(
        complete([{ code: 1, label: 'x'.repeat(30), rank: 7 }]),
        [
          { ...id, name: 'code', renamedFrom: 'id' },
          { ...label, type: 'varchar(40)' },
          { name: 'rank', type: 'int' },
        ],
        { renamedFrom: 'sorts' },
      ),
    ],
    rows: [[1, 'x'.repeat(30), 7]],
  },
  {
    name: 'goes by a key that the plan adds',
    from: [kinds(named('a', 'b'))],
    to: [
      kinds(
        {
          ...complete([
            { id: 1, code: 10, label: 'A' },
            { id: 3, code: 30 },
          ]),
          key: ['code'],
        },
        [id, label, { name: 'code', type: 'int', backfill: 'id * 10' }],
      ),
    ],
    rows: [
      [1, 'A', 10],
      [3, null, 30],
    ],
  },
  {
    name: 'writes parents first, across tables and within one',
    to: [
      items(refersTo('kinds'), [{ id: 1, ref: 2 }]),
      kinds(
        [
          { id: 1, ref: 2 },
          { id: 2, ref: 3 },
          { id: 3, ref: 3 },
        ],
        [id, { ...refersTo('kinds'), notNull: true }],
      ),
    ],
    rows: [
      [1, 2],
      [2, 3],
      [3, 3],
    ],
  },
  {
    name: 'writes rows that refer to each other',
    to: [
      kinds(
        [
          { id: 1, ref: 2 },
          { id: 2, ref: 1 },
        ],
        [id, refersTo('kinds')],
      ),
    ],
    rows: [
      [1, 2],
      [2, 1],
    ],
  },
  {
    name: 'deletes children first',
    from: [
      kinds([{ id: 1, ref: 3 }, { id: 2, ref: 1 }, { id: 3 }], [id, refersTo('kinds')]),
      items(refersTo('kinds'), [{ id: 1, ref: 2 }]),
    ],
    to: [kinds(complete([]), [id, refersTo('kinds')]), items(refersTo('kinds'), complete([]))],
    rows: [],
  },
  {
    name: 'turns a reference away before deleting its row',
    from: [kinds(named('a')), items(refersTo('kinds', { onDelete: 'cascade' }), [{ id: 1, ref: 1 }])],
    to: [kinds(complete([{ id: 2 }])), items(refersTo('kinds', { onDelete: 'cascade' }), [{ id: 1, ref: 2 }])],
    query: 'SELECT * FROM items',
    rows: [[1, 2]],
  },
  ...['cascade', 'set null', 'restrict'].map((onDelete) => ({
    name: `refuses to delete a row that is in use, with ON DELETE ${onDelete}`,
    from: [kinds(named('a')), items(refersTo('kinds', { onDelete }), [{ id: 5, ref: 1 }])],
    to: [kinds(complete([])), items(refersTo('kinds', { onDelete }))],
    fails: { name: 'RefusalError', code: 'rows-in-use', message: /1 row of items refers to one \(ref 1\)/ },
    query: 'SELECT * FROM items',
    rows: [[5, 1]],
  })),
  {
    name: 'fills a new table before stored rows are made to refer to it',
    from: [items({ name: 'ref', type: 'int' }, [{ id: 1, ref: 2 }])],
    to: [items(refersTo('kinds')), kinds(named('a', 'b'))],
    rows: [
      [1, 'a'],
      [2, 'b'],
    ],
  },
  {
    name: 'still fails where the listed rows leave an orphan',
    from: [items({ name: 'ref', type: 'int' }, [{ id: 1, ref: 9 }])],
    to: [items(refersTo('kinds')), kinds(named('a'))],
    fails: /foreign key|no parent/i,
  },
  {
    name: 'keeps the counter past the listed ids',
    to: [
      kinds({ key: ['label'], values: [{ label: 'b' }, { id: 1, label: 'a' }, { id: 40, label: 'c' }].toReversed() }, [
        { ...id, autoIncrement: true },
        label,
      ]),
    ],
    then: "INSERT INTO kinds (label) VALUES ('d')",
    query: "SELECT count(*) FROM kinds WHERE id > 40 AND label IN ('b', 'd')",
    rows: [[2]],
  },
  {
    name: 'never moves a counter back',
    from: [kinds(named('a'), [{ ...id, autoIncrement: true }, label])],
    sql: "INSERT INTO kinds (label) VALUES ('x'), ('y'), ('z'); DELETE FROM kinds WHERE id > 1",
    to: [kinds(named('a', 'b'), [{ ...id, autoIncrement: true }, label])],
    then: "INSERT INTO kinds (label) VALUES ('c')",
    query: 'SELECT label FROM kinds WHERE id > 4',
    rows: [['c']],
  },
  {
    name: 'writes no row if one fails',
    from: [kinds(named('a'), [id, { ...label, unique: true }])],
    to: [kinds(named('b', 'c', 'c'), [id, { ...label, unique: true }])],
    fails: /unique|duplicate/i,
    rows: [[1, 'a']],
  },
  {
    name: 'refuses a key that is listed twice',
    to: [kinds([{ id: 1 }, { id: 1 }])],
    fails: /row 2 of kinds, the key id = 1 is also that of row 1/,
  },
  {
    name: 'refuses two spellings of one key',
    from: [kinds(named('a'))],
    to: [kinds([{ id: '1' }, { id: '01' }])],
    fails: /is also that of/,
  },
  {
    name: 'refuses a key that matches several rows',
    from: [kinds(named('a', 'a'))],
    to: [kinds({ key: ['label'], values: [{ label: 'a' }] })],
    fails: /matches several rows/,
  },
  { name: 'refuses a row with no key', to: [kinds([{ label: 'a' }])], fails: /"id" has no value/ },
  { name: 'refuses a value of another type', to: [kinds([{ id: 'one' }])], fails: /"one" is no value of kinds.id/ },
];

const portable = [
  ['int', '+007'],
  ['boolean', 'yes'],
  ['decimal(8,2)', '1.5'],
  ['double', '1e-1'],
  ['date', '2024-02-29'],
  ['text', 'NULL '],
  ['json', '{"b": 1,  "a": 2}'],
];

export const particular = {
  postgres: [
    {
      name: 'does not cascade into rows that a policy hides',
      from: [
        kinds(named('a')),
        { ...items(refersTo('kinds', { onDelete: 'cascade' }), [{ id: 5, ref: 1 }]), postgres: { rowSecurity: true } },
      ],
      sql: 'CREATE ROLE rows_clerk; GRANT ALL ON kinds, items TO rows_clerk; SET ROLE rows_clerk',
      to: [
        kinds(complete([])),
        { ...items(refersTo('kinds', { onDelete: 'cascade' })), postgres: { rowSecurity: true } },
      ],
      fails: /row-level security/,
      rows: [[1, 'a']],
    },
    ...spellings(
      [
        ...portable,
        ['numeric(4,1)', '1.26'],
        ['real', '0.1'],
        ['bytea', '\\x00ff'],
        ['char(5)', 'ab '],
        ['timestamptz', '2024-01-01T10:00+05:30'],
        ['jsonb', '{"b":1,"a":2}'],
        ['int[]', '{1, 2}'],
        ['uuid', 'A'.repeat(32)],
        ['interval', '90 min'],
        ['point', '1,2'],
        ['mood', 'glad'],
        ['price', '2'],
      ],
      { enums: [{ name: 'mood', values: ['glad'] }], domains: [{ name: 'price', type: 'numeric(6,2)' }] },
    ),
    {
      name: 'does not take a value for the one that it would be cut to',
      from: [kinds(named('x'.repeat(20)))],
      to: [kinds(named('x'.repeat(21)))],
      fails: /too long/,
    },
    {
      name: 'writes an identity that is always generated',
      to: [kinds(named('a'), [{ ...id, postgres: { identity: 'always' } }, label])],
      then: 'INSERT INTO kinds DEFAULT VALUES',
      rows: [
        [1, 'a'],
        [2, null],
      ],
    },
    {
      name: 'moves a serial on',
      to: [kinds(named('a'), [{ ...id, type: 'serial' }, label])],
      then: 'INSERT INTO kinds DEFAULT VALUES',
      rows: [
        [1, 'a'],
        [2, null],
      ],
    },
    {
      name: 'uses an enum label that the plan adds',
      from: {
        enums: [{ name: 'mood', values: ['glad'] }],
        tables: [kinds(named('glad'), [id, { ...label, type: 'mood' }])],
      },
      to: {
        enums: [{ name: 'mood', values: ['glad', 'sad'] }],
        tables: [kinds(named('sad'), [id, { ...label, type: 'mood' }])],
      },
      rows: [[1, 'sad']],
    },
  ],
  mysql: [
    ...[
      { ref: 1, rows: [[1, 'a']] },
      { ref: 9, fails: /does not satisfy it/ },
    ].map(({ ref, ...outcome }) => ({
      name: `${outcome.fails ? 'finds an orphan' : 'finds no orphan'} of a foreign key that is added online, after the rows`,
      from: [items({ name: 'ref', type: 'int' }, [{ id: 1, ref }])],
      to: [items(refersTo('kinds')), kinds(named('a'))],
      online: true,
      ...outcome,
    })),
    ...spellings([
      ...portable,
      ['decimal(4,1)', '1.26'],
      ['float', '0.1'],
      ['float(5,2)', '1.005'],
      ['char(5)', 'ab '],
      ['datetime', '2024-01-01T10:00:00.2'],
      ['time', '9:05'],
      ['bit(3)', '5'],
      ['blob', '\\x00ff'],
      ['binary(3)', '\\x01'],
      ["set('a','b')", 'B,a'],
      ["enum('x','Y')", 'y'],
      ['year', '2024'],
      ['varchar(5) character set latin1', 'é'],
    ]),
    {
      name: 'mends the case of a key that the collation matches',
      from: [kinds([{ label: 'a' }], [{ ...label, primaryKey: true }])],
      to: [kinds(complete([{ label: 'A' }]), [{ ...label, primaryKey: true }])],
      allow: [],
      rows: [['A']],
    },
  ],
  sqlite: [
    ...spellings([...portable, ['text', '007'], ['', '007'], ['blob', '\\x00ff'], ['real', '3']]),
    {
      name: "does not let a table's own conflict clause delete a row",
      from: [kinds(named('a'), [id, label], { uniques: [{ columns: ['label'], sqlite: { onConflict: 'replace' } }] })],
      to: [
        kinds([{ id: 2, label: 'a' }], [id, label], {
          uniques: [{ columns: ['label'], sqlite: { onConflict: 'replace' } }],
        }),
      ],
      fails: /UNIQUE/,
      rows: [[1, 'a']],
    },
  ],
};
