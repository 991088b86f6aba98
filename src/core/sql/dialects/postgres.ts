import { type SqlDialect, wordSet } from './sql-dialect.ts';

/** The words are those of versions 13 to 18 together. */
export const postgres: SqlDialect = {
  name: 'postgres',
  identifierQuote: '"',
  identifierOpeners: '"',
  folding: 'lower',
  maxIdentifierLength: 63,
  identifierLengthUnit: 'bytes',
  namesStartWithDigits: false,
  reservedWords: wordSet(`
    all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate collation
    column concurrently constraint create cross current_catalog current_date current_role current_schema current_time
    current_timestamp current_user default deferrable desc distinct do else end except false fetch for foreign freeze
    from full grant group having ilike in initially inner intersect into is isnull join lateral leading left like limit
    localtime localtimestamp natural not notnull null offset on only or order outer overlaps placing primary references
    returning right select session_user similar some symmetric system_user table tablesample then to trailing true
    union unique user using variadic verbose when where window with`),
  cautionWords: wordSet(`
    between bigint bit boolean char character coalesce dec decimal exists extract float greatest grouping inout int
    integer interval json json_array json_arrayagg json_exists json_object json_objectagg json_query json_scalar
    json_serialize json_table json_value least merge_action national nchar none normalize nullif numeric out overlay
    position precision real row setof smallint substring time timestamp treat trim values varchar xmlattributes
    xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable`),
  backslashEscapes: false,
  escapeStrings: true,
  dollarQuotes: true,
  charsetIntroducers: false,
  nestedComments: true,
  hashComments: false,
  executableComments: [],
  customOperators: true,
  sessionVariables: false,
  placeholders: 'numbered',
  namedPlaceholders: false,
  bodies: 'atomic',
  clientCommands: 'backslash',
};
