import type { OptionTable } from './option.ts';

const owned = {
  owner: { type: 'text', about: 'The role that owns it. Without this, the owner is left as it is.' },
} as const;

const stored = {
  tablespace: { type: 'text', about: 'The tablespace that holds it.' },
  with: { type: 'map', about: 'Storage parameters, such as fillfactor.' },
} as const;

const indexed = {
  cluster: { type: 'boolean', about: 'CLUSTER orders the table by this index.' },
  attachedTo: {
    type: 'text',
    about: "On a partition, the parent's index or key that this belongs to, as an SQL name.",
  },
  only: { type: 'boolean', about: 'On a partitioned table, partitions have this only where they list it.' },
} as const;

const unique = {
  nullsNotDistinct: { type: 'boolean', about: 'NULLs count as equal to one another.' },
  replicaIdentity: { type: 'boolean', about: 'Logical replication identifies rows by this index.' },
} as const;

const validated = {
  notValid: { type: 'boolean', about: 'Rows that are already there need not comply.' },
  notEnforced: { type: 'boolean', about: 'The server does not check it at all.' },
  inherited: { type: 'boolean', about: 'It comes from a parent table.' },
} as const;

const tuned = {
  storage: { type: 'choice', values: ['plain', 'external', 'extended', 'main'], about: 'How long values are stored.' },
  compression: { type: 'choice', values: ['pglz', 'lz4'], about: 'How long values are compressed.' },
  statistics: { type: 'text', about: 'The statistics target of ANALYZE.' },
  with: { type: 'map', about: 'Attribute options, such as n_distinct.' },
} as const;

const indexComment = { type: 'text', about: 'The comment on the index behind it.' } as const;
const accessMethod = { type: 'text', about: 'The table access method, if not heap.' } as const;

export const postgresOptions = {
  spec: { exact: { type: 'boolean', about: 'Makes each table and extension of this document exact.' } },
  schema: owned,
  extension: { exact: { type: 'boolean', about: 'Without a comment it has its usual one, and no other will do.' } },
  enum: owned,
  domain: owned,
  type: owned,
  textSearchDictionary: owned,
  textSearchConfiguration: owned,
  sequence: { ...owned, unlogged: { type: 'boolean', about: 'Not written to the write-ahead log.' } },
  table: {
    partitionBy: { type: 'text', about: 'What follows PARTITION BY, such as RANGE (created_at).' },
    partitionOf: { type: 'text', about: 'The partitioned table that this is a partition of, as an SQL name.' },
    partitionBound: { type: 'text', about: 'The rows of this partition: FOR VALUES ..., or DEFAULT.' },
    inherits: { type: 'list', about: 'Parent tables, each as an SQL name.' },
    ofType: { type: 'text', about: 'The composite type that gives a typed table its columns, as an SQL name.' },
    unlogged: { type: 'boolean', about: 'Not written to the write-ahead log, and so emptied by a crash.' },
    accessMethod,
    ...stored,
    tablespace: { ...stored.tablespace, parameter: 'TABLE_TABLESPACE' },
    rowSecurity: { type: 'boolean', about: 'Row-level security is enabled.' },
    forceRowSecurity: { type: 'boolean', about: 'Row-level security applies to the owner too.' },
    replicaIdentity: {
      type: 'choice',
      values: ['full', 'nothing'],
      about: 'What logical replication records of an old row, if not its primary key.',
    },
    exact: {
      type: 'boolean',
      about: 'Its unnamed constraints and sequences have the default names, and no others will do.',
    },
    ...owned,
  },
  column: {
    identity: { type: 'choice', values: ['always', 'by default'], about: 'Makes it an identity column of this kind.' },
    sequence: { type: 'map', about: "The identity's sequence: name, start, increment, min, max, cache and cycle." },
    inherited: { type: 'boolean', about: 'The column comes from a parent table, and this entry only adjusts it.' },
    notNullName: { type: 'text', about: 'The name of its NOT NULL constraint, from PostgreSQL 18 on.' },
    notNullNotValid: { type: 'boolean', about: 'Rows that are already there may hold NULL, from PostgreSQL 18 on.' },
    notNullNoInherit: { type: 'boolean', about: 'Child tables may hold NULL, from PostgreSQL 18 on.' },
    ...tuned,
  },
  key: {
    ...unique,
    withoutOverlaps: { type: 'boolean', about: 'The last column is a range, and equal keys may not overlap in it.' },
    ...stored,
    ...indexed,
    indexComment,
  },
  check: { ...validated, noInherit: { type: 'boolean', about: 'Child tables do not get it.' } },
  foreignKey: {
    ...validated,
    period: { type: 'boolean', about: 'The last column is a range, which the referenced rows must cover.' },
    onDeleteColumns: { type: 'list', about: 'The columns that ON DELETE SET NULL or SET DEFAULT sets, if not all.' },
  },
  exclusion: { ...indexed, indexComment },
  index: {
    ...unique,
    ...stored,
    tablespace: { ...stored.tablespace, parameter: 'INDEX_TABLESPACE' },
    statistics: { type: 'map', about: 'Statistics targets of its expressions, by position from 1.' },
    ...indexed,
  },
  view: {
    ...stored,
    with: { type: 'map', about: 'Options such as security_barrier, or storage parameters if it is materialized.' },
    accessMethod,
    ...owned,
  },
  viewColumn: { default: { type: 'text', about: 'SQL for the value that an INSERT into the view uses.' }, ...tuned },
  sqlObject: {
    firing: {
      type: 'choice',
      values: ['disabled', 'replica', 'always'],
      about: 'When a trigger, an event trigger or a rule fires, if not only outside replication.',
    },
    partitionFiring: {
      type: 'map',
      about: 'The partitions, by SQL name, where a trigger fires otherwise: enabled, disabled, replica or always.',
    },
    statistics: { type: 'text', about: 'The target of a statistics object.' },
    ...owned,
  },
} as const satisfies OptionTable;
