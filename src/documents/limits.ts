/** Bounds on what a document may ask of us, each far above real use. docs/limits.md lists them. */
export const limits = {
  /** Levels of YAML or JSON nesting. */
  depth: 64,
  /** Values that aliases and merge keys may add to one file. */
  aliasedValues: 5_000_000,
  /** Characters of text that aliases and merge keys may add to one file. */
  aliasedCharacters: 256 * 1024 * 1024,
  /** Files that one folder may hold, with its subfolders. */
  files: 200_000,
  /** Errors reported for one file. */
  problems: 1000,
} as const;
