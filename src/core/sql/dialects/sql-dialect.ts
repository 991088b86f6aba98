import type { ProviderName } from '../../../support/engines.ts';

export type DialectName = ProviderName | 'generic';

/** How an engine spells SQL. A connection has one; it is not for making by hand. */
export interface SqlDialect {
  readonly name: DialectName;

  /** The quote that is written around identifiers. */
  readonly identifierQuote: '"' | '`';
  /** @internal Each character that opens a quoted identifier. A double quote that is not listed opens a string. */
  readonly identifierOpeners: string;
  /** What becomes of a bare name. An engine that keeps its case ignores case when it compares column names. */
  readonly folding: 'lower' | 'none';
  readonly maxIdentifierLength: number;
  readonly identifierLengthUnit: 'bytes' | 'characters';
  /** @internal Whether a bare name may be `5ive`. */
  readonly namesStartWithDigits: boolean;
  /** Lower-case words that are never a bare column name. */
  readonly reservedWords: ReadonlySet<string>;
  /** @internal Lower-case words that are a name only in some places, and so are quoted too. */
  readonly cautionWords: ReadonlySet<string>;

  /** Whether a backslash escapes in a plain string. */
  readonly backslashEscapes: boolean;
  /** @internal `E'\n'`, `U&'\00e9'`, and strings continued on the next line. */
  readonly escapeStrings: boolean;
  /** @internal */
  readonly dollarQuotes: boolean;
  /** @internal `_utf8mb4'text'`. */
  readonly charsetIntroducers: boolean;

  /** @internal */
  readonly nestedComments: boolean;
  /** @internal `#` opens a comment, and `--` does so only before a blank. */
  readonly hashComments: boolean;
  /** @internal What follows the opening of a comment whose content the server runs. */
  readonly executableComments: readonly string[];

  /** @internal Whether any run of symbols is one operator. */
  readonly customOperators: boolean;
  /** @internal `@name` and `@@name`. */
  readonly sessionVariables: boolean;
  /** @internal `$1` or `?`. */
  readonly placeholders: 'numbered' | 'positional';
  /** @internal `:name`, `@name` and `$name`. */
  readonly namedPlaceholders: boolean;

  /** @internal Whether dropping a column takes it out of an index that has others. Otherwise the index goes. */
  readonly dropShrinksIndexes?: boolean;

  /** @internal Which statements hold semicolons: BEGIN ATOMIC routines, triggers, or all stored programs. */
  readonly bodies: 'atomic' | 'trigger' | 'compound';
  /** @internal What the engine's own client reads besides SQL: backslash lines and COPY data, DELIMITER, or dot commands. */
  readonly clientCommands: 'backslash' | 'delimiter' | 'dot' | 'none';
}

export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}
