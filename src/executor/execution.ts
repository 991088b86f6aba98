import type { Session } from '../connection/session.ts';
import type { ServerOperation } from '../operation/server-operation.ts';

/** What the executor needs of an engine. */
export interface Execution {
  /** Whether a transaction can undo DDL. */
  readonly transactionalDdl: boolean;

  /**
   * Sets the session up for changing the schema, outside any transaction, so that the server hides no damage.
   * Resolves to a function that puts the settings back.
   */
  prepare(session: Session): Promise<() => Promise<void>>;

  /** Opens a transaction in which the schema will be read and changed. */
  begin(session: Session): Promise<void>;

  /** A last look before COMMIT, for what the server did not enforce on the way. Throws to roll back. */
  beforeCommit?(session: Session, operations: readonly ServerOperation[]): Promise<void>;

  /** Performs an operation that takes more than its SQL, such as one that must read the catalog. False if it is not one. */
  perform?(operation: ServerOperation, session: Session): Promise<boolean>;
}
