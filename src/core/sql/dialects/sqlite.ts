import { type SqlDialect, wordSet } from './sql-dialect.ts';

export const sqlite: SqlDialect = {
  name: 'sqlite',
  identifierQuote: '"',
  identifierOpeners: '"`[',
  folding: 'none',
  maxIdentifierLength: Infinity,
  identifierLengthUnit: 'bytes',
  namesStartWithDigits: false,
  reservedWords: wordSet(`
    add all alter and as autoincrement between case check collate commit constraint create current_date current_time
    current_timestamp default deferrable delete distinct drop else escape except exists false foreign from group having
    in index insert intersect into is isnull join limit not nothing notnull null on or order primary references
    returning select set table then to transaction true union unique update using values when where`),
  cautionWords: wordSet(`
    abort action after always analyze asc attach before begin by cascade cast column conflict cross current database
    deferred desc detach do each end exclude exclusive explain fail filter first following for full generated glob
    groups if ignore immediate indexed initially inner instead key last left like match materialized natural no nulls of
    offset others outer over partition plan pragma preceding query raise range recursive regexp reindex release rename
    replace restrict right rollback row rows savepoint temp temporary ties trigger unbounded vacuum view virtual window
    with within without`),
  backslashEscapes: false,
  escapeStrings: false,
  dollarQuotes: false,
  charsetIntroducers: false,
  nestedComments: false,
  hashComments: false,
  executableComments: [],
  customOperators: false,
  sessionVariables: false,
  placeholders: 'positional',
  namedPlaceholders: true,
  bodies: 'trigger',
  clientCommands: 'dot',
};
