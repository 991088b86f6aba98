/** Spellings that the server itself takes, with the name that it prints. Longer phrases come first. */
export const synonyms = new Map(
  Object.entries({
    'national character varying': 'nvarchar',
    'national char varying': 'nvarchar',
    'national varchar': 'nvarchar',
    'national character': 'nchar',
    'national char': 'nchar',
    'nchar varying': 'nvarchar',
    'nchar varchar': 'nvarchar',
    'character varying': 'varchar',
    'char varying': 'varchar',
    'double precision': 'double',
    'long varbinary': 'mediumblob',
    'long character varying': 'mediumtext',
    'long char varying': 'mediumtext',
    'long varchar': 'mediumtext',
    long: 'mediumtext',
    character: 'char',
    varcharacter: 'varchar',
    integer: 'int',
    int1: 'tinyint',
    int2: 'smallint',
    int3: 'mediumint',
    middleint: 'mediumint',
    int4: 'int',
    int8: 'bigint',
    dec: 'decimal',
    numeric: 'decimal',
    fixed: 'decimal',
    real: 'double',
    float4: 'float',
    float8: 'double',
    sql_tsi_year: 'year',
    geomcollection: 'geometrycollection',
  }),
);

/** trueup's portable names and libgda's, where the server lacks them. */
export const portableTypes = new Map(
  Object.entries({
    string: 'varchar(255)',
    gchararray: 'varchar(255)',
    gdatext: 'text',
    timestamptz: 'timestamp',
    gdatimestamp: 'timestamp',
    gdatetime: 'timestamp',
    gdate: 'date',
    gdatime: 'time',
    gboolean: 'boolean',
    gchar: 'tinyint',
    byte: 'tinyint',
    guchar: 'tinyint unsigned',
    uchar: 'tinyint unsigned',
    ubyte: 'tinyint unsigned',
    short: 'smallint',
    gshort: 'smallint',
    gdashort: 'smallint',
    ushort: 'smallint unsigned',
    gushort: 'smallint unsigned',
    gdaushort: 'smallint unsigned',
    gint: 'int',
    uint: 'int unsigned',
    guint: 'int unsigned',
    int64: 'bigint',
    gint64: 'bigint',
    glong: 'bigint',
    uint64: 'bigint unsigned',
    guint64: 'bigint unsigned',
    gulong: 'bigint unsigned',
    gfloat: 'float',
    gdouble: 'double',
    gdanumeric: 'decimal',
    gdabinary: 'longblob',
    gdablob: 'longblob',
    gdageometricpoint: 'point',
  }),
);

/** Bits, then the display width that the server gives a signed and an unsigned column. */
export const integerTypes = new Map<string, readonly [bits: number, signed: number, unsigned: number]>([
  ['tinyint', [8, 4, 3]],
  ['smallint', [16, 6, 5]],
  ['mediumint', [24, 9, 8]],
  ['int', [32, 11, 10]],
  ['bigint', [64, 20, 20]],
]);

/** The prefixes of TEXT and BLOB, with the bytes that each holds. */
export const blobSizes = new Map([
  ['tiny', 255],
  ['', 65_535],
  ['medium', 16_777_215],
  ['long', 4_294_967_295],
]);

const families = {
  integer: [...integerTypes.keys()],
  decimal: ['decimal'],
  float: ['float', 'double'],
  bit: ['bit'],
  year: ['year'],
  text: ['char', 'varchar', 'tinytext', 'text', 'mediumtext', 'longtext'],
  binary: ['binary', 'varbinary', 'tinyblob', 'blob', 'mediumblob', 'longblob'],
  enum: ['enum'],
  set: ['set'],
  date: ['date', 'datetime', 'timestamp'],
  time: ['time'],
  json: ['json'],
  geometry: ['geometry', 'geometrycollection', 'point', 'linestring', 'polygon'].flatMap((name) => [
    name,
    `multi${name}`,
  ]),
};

export type Family = keyof typeof families | 'other';

export const familyOf = new Map(
  Object.entries(families).flatMap(([family, names]) => names.map((name) => [name, family as Family] as const)),
);
