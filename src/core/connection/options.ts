export interface ConnectionOptions {
  /** Create a SQLite file that does not exist. */
  readonly create?: boolean;
  /** Refuse every statement that would write. */
  readonly readOnly?: boolean;
  /** Take a bare name that is given to a helper or an operation as exact. SQL text is not affected. */
  readonly caseSensitiveIdentifiers?: boolean;
  /** Update `metaStore`, unless it is empty, whenever this connection may have changed the schema. */
  readonly autoUpdateMetaStore?: boolean;
  /** How many events `history` keeps. Default: 100. */
  readonly historySize?: number;
}
