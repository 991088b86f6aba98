/** What can be switched off, by its stable code. */
export const lintCodes = {
  'no-primary-key': 'A table has no primary key.',
  'unindexed-foreign-key': 'No index starts with the columns of a foreign key.',
  'foreign-key-type-mismatch': 'A foreign key joins columns of different types.',
  'duplicate-index': 'An index or key has the same columns as another.',
  'redundant-index': 'An index is a prefix of another.',
  'name-too-long': "A name is over the engine's limit.",
  'float-money': 'A column that looks like money has a floating-point type.',
  'doubtful-default': 'A literal default looks like SQL.',
  'doubtful-comment': 'A comment looks like part of the value before it.',
  'quoted-variable': 'A variable stands inside SQL quotes, where it is not filled in.',
  'unqualified-reference': 'A foreign key leaves out the schema of its table.',
  'unknown-grant-target': 'A grant seems to misspell its table or view.',
  'not-a-whole-schema': 'Operations can be run, but do not build a schema from nothing.',
  'unsupported-feature': 'The named provider lacks something that the spec uses.',
} as const;

export type LintCode = keyof typeof lintCodes;

export function isLintCode(code: string): code is LintCode {
  return Object.hasOwn(lintCodes, code);
}
