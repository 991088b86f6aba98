/** What `Connection.supports` can be asked. */
export type Feature =
  /** Aggregate functions that users define. */
  | 'aggregates'
  | 'blobs'
  /** An AbortSignal stops a statement that is under way. */
  | 'cancellation'
  /** INSERT ... DEFAULT VALUES. */
  | 'default-values'
  | 'indexes'
  | 'inheritance'
  /** Schemas within a database. */
  | 'namespaces'
  | 'procedures'
  /** INSERT ... RETURNING. */
  | 'returning'
  | 'savepoints'
  | 'sequences'
  | 'transactional-ddl'
  | 'transactions'
  | 'triggers'
  | 'users'
  | 'views'
  /** Two-phase commit, through the engine's own SQL. */
  | 'xa-transactions';
