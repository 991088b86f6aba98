import { postgres } from './postgres.ts';
import type { SqlDialect } from './sql-dialect.ts';

/** Standard SQL, for when no engine is known. It also reads those of the engines' spellings that are unambiguous. */
export const generic: SqlDialect = {
  ...postgres,
  name: 'generic',
  identifierOpeners: '"`',
  maxIdentifierLength: Infinity,
  customOperators: false,
  placeholders: 'positional',
  bodies: 'compound',
  clientCommands: 'delimiter',
};
