/** Bounds on what a document may ask of us, each far above real use. docs/limits.md lists them. */
export const limits = {
  /** Levels of YAML or JSON nesting. */
  depth: 64,
  /** Values in one file, with its aliases written out. */
  values: 5_000_000,
  /** Lists and mappings among those values. */
  collections: 1_500_000,
  /** Characters of text that aliases and merge keys may add to one file. */
  aliasedCharacters: 256 * 1024 * 1024,
  /** Entries in a stretch of YAML that cannot be read in pieces, such as one table. */
  entriesAtOnce: 1_000_000,
  /** Files that one folder may hold, with its subfolders. */
  files: 200_000,
  /** Problems reported for one file. */
  problems: 1000,
} as const;
