import type { OptionTable } from './option.ts';

export const sqliteOptions = {
  table: {
    strict: { type: 'boolean', about: 'Whether column types are enforced.' },
    withoutRowid: { type: 'boolean', about: 'Whether rows are stored by primary key, with no rowid.' },
  },
} as const satisfies OptionTable;
