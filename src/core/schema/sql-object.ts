import type { Annotated, QualifiedName } from './common.ts';

/** The kinds that people know best as SQL, each with the top-level list of a spec that holds it. */
export const sqlObjectSections = {
  collation: 'collations',
  function: 'functions',
  procedure: 'procedures',
  aggregate: 'aggregates',
  operator: 'operators',
  cast: 'casts',
  virtualTable: 'virtualTables',
  trigger: 'triggers',
  eventTrigger: 'eventTriggers',
  rule: 'rules',
  statistics: 'statistics',
  event: 'events',
  publication: 'publications',
} as const;

export type SqlObjectKind = keyof typeof sqlObjectSections;

export interface SqlObject extends QualifiedName, Annotated<'sqlObject'> {
  readonly kind: SqlObjectKind;
  /** The whole CREATE statement. */
  readonly sql: string;
  /** What a trigger or a rule is on. A spec may leave it out, as the statement says it. */
  readonly table?: string;
  /** The argument types that tell overloads apart. A spec may leave them out, as the statement says them. */
  readonly arguments?: string;
}
