import type { OptionTable } from './option.ts';

const definer = { type: 'text', about: 'The account that it runs as, as user@host. Left as it is if absent.' } as const;

export const mysqlOptions = {
  schema: {
    charset: { type: 'text', about: "The default character set of the connection's database." },
    collation: { type: 'text', about: "The default collation of the connection's database." },
  },
  table: {
    engine: { type: 'text', about: 'The storage engine. InnoDB unless given.', parameter: 'TABLE_ENGINE' },
    charset: { type: 'text', about: 'The default character set of its columns.', parameter: 'TABLE_CSET' },
    collation: { type: 'text', about: 'The default collation of its columns.', parameter: 'TABLE_COLLATION' },
    rowFormat: { type: 'text', about: 'How rows are stored, such as COMPRESSED.', parameter: 'TABLE_ROW_FORMAT' },
    keyBlockSize: { type: 'text', about: 'The size of a compressed page, in kilobytes.' },
    checksum: { type: 'boolean', about: 'Whether a live checksum is kept.', parameter: 'TABLE_CHECKSUM' },
    delayKeyWrite: { type: 'boolean', about: 'Whether index writes are put off.', parameter: 'TABLE_DELAY_KEY_WRITE' },
    minRows: { type: 'text', about: 'The least number of rows expected.', parameter: 'TABLE_MIN_ROWS' },
    maxRows: { type: 'text', about: 'The greatest number of rows expected.', parameter: 'TABLE_MAX_ROWS' },
    avgRowLength: { type: 'text', about: 'The expected length of a row.', parameter: 'TABLE_AVG_ROW_LENGTH' },
    packKeys: { type: 'text', about: 'Whether indexes are packed: 0, 1 or DEFAULT.', parameter: 'TABLE_PACK_KEYS' },
    statsPersistent: { type: 'text', about: 'Whether statistics are kept on disk: 0, 1 or DEFAULT.' },
    statsAutoRecalc: { type: 'text', about: 'Whether statistics are refreshed: 0, 1 or DEFAULT.' },
    statsSamplePages: { type: 'text', about: 'How many pages are sampled for statistics.' },
    union: { type: 'text', about: 'The tables of a MERGE table, separated by commas.', parameter: 'TABLE_UNION' },
    insertMethod: { type: 'text', about: 'Where a MERGE table inserts.', parameter: 'TABLE_INSERT_METHOD' },
    options: { type: 'map', about: "The storage engine's own options, such as page_compressed or encryption." },
    autoIncrement: { type: 'text', about: "A new table's first generated value.", parameter: 'TABLE_AUTOINC_VALUE' },
    dataDirectory: { type: 'text', about: "The folder for a new table's data.", parameter: 'TABLE_DATA_DIR' },
    indexDirectory: { type: 'text', about: "The folder for a new table's indexes.", parameter: 'TABLE_INDEX_DIR' },
    systemVersioning: {
      type: 'boolean',
      about: 'Whether MariaDB keeps the history of its rows. Left as it is if absent.',
    },
    partitionBy: { type: 'text', about: 'What follows PARTITION BY, such as RANGE (year(placed)).' },
    partitions: { type: 'list', about: 'The partitions in order, each such as p1 VALUES LESS THAN (2020).' },
  },
  column: {
    charset: { type: 'text', about: "The character set, if not the table's." },
    onUpdate: { type: 'text', about: 'What an update of the row sets it to: CURRENT_TIMESTAMP.' },
    invisible: { type: 'boolean', about: 'Whether SELECT * leaves it out.' },
    unversioned: { type: 'boolean', about: 'Whether a system-versioned table keeps no history of it.' },
    srid: { type: 'text', about: 'The spatial reference system of its values, on MySQL 8.' },
  },
  key: {
    method: { type: 'choice', values: ['btree', 'hash'], about: 'The kind of index behind it.' },
    keyBlockSize: { type: 'text', about: 'The size of its blocks.' },
  },
  check: {
    notEnforced: { type: 'boolean', about: 'Whether MySQL 8 lets rows fail it.' },
  },
  index: {
    parser: { type: 'text', about: 'The parser of a full-text index, such as ngram.' },
    invisible: { type: 'boolean', about: 'Whether the optimizer ignores it.' },
    options: { type: 'map', about: "The index's own options on MariaDB, such as m and distance for a vector index." },
    keyBlockSize: { type: 'text', about: 'The size of its blocks.' },
  },
  view: {
    algorithm: { type: 'choice', values: ['undefined', 'merge', 'temptable'], about: 'How the server evaluates it.' },
    security: { type: 'choice', values: ['definer', 'invoker'], about: 'Whose privileges it reads with.' },
    definer,
  },
  sqlObject: {
    definer,
    sqlMode: { type: 'text', about: 'The sql_mode that it runs under. Left as it is if absent.' },
  },
} as const satisfies OptionTable;
