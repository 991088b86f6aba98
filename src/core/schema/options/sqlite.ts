import type { OptionTable } from './option.ts';

const resolutions = ['rollback', 'abort', 'fail', 'ignore', 'replace'] as const;

export const sqliteOptions = {
  table: {
    strict: { type: 'boolean', about: 'Whether column types are enforced.' },
    withoutRowid: { type: 'boolean', about: 'Whether rows are stored by primary key, with no rowid.' },
  },
  column: {
    nullable: { type: 'boolean', about: 'Whether a column of the primary key must lose a NOT NULL that it has.' },
    onNull: { type: 'choice', values: resolutions, about: 'The ON CONFLICT clause of its NOT NULL.' },
    constraintNames: { type: 'map', about: 'Names for its `notNull`, `default`, `collation` and `generated` clauses.' },
  },
  key: {
    onConflict: { type: 'choice', values: resolutions, about: 'Its ON CONFLICT clause.', parameter: 'COLUMN_CONFLICT' },
  },
} as const satisfies OptionTable;

export type Resolution = (typeof resolutions)[number];
