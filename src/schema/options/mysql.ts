import type { OptionTable } from './option.ts';

export const mysqlOptions = {
  table: {
    engine: { type: 'text', about: 'The storage engine.', parameter: 'TABLE_ENGINE' },
    charset: { type: 'text', about: 'The default character set of its columns.', parameter: 'TABLE_CSET' },
    collation: { type: 'text', about: 'The default collation of its columns.', parameter: 'TABLE_COLLATION' },
  },
} as const satisfies OptionTable;
