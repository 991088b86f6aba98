import type { OptionTable } from './option.ts';

export const postgresOptions = {
  table: {
    tablespace: { type: 'text', about: 'The tablespace that holds the table.', parameter: 'TABLE_TABLESPACE' },
    inherits: { type: 'list', about: 'Parent tables, each as an SQL name.' },
    partitionOf: { type: 'text', about: 'The partitioned table that this is a partition of, as an SQL name.' },
    with: { type: 'map', about: 'Storage parameters, such as fillfactor.' },
  },
  index: {
    tablespace: { type: 'text', about: 'The tablespace that holds the index.', parameter: 'INDEX_TABLESPACE' },
  },
} as const satisfies OptionTable;
