import { TrueupError, type ErrorDetails } from '../../support/errors.ts';

/** The classes of failure that mean the same on every engine. What fits none is a `database-error`. */
export type DatabaseErrorCode =
  | 'authentication-failed'
  | 'server-unreachable'
  | 'tls-failed'
  | 'unknown-database'
  | 'wrong-database'
  | 'not-a-database'
  | 'driver-unavailable'
  | 'connection-lost'
  | 'connection-closed'
  | 'connection-busy'
  | 'cancelled'
  | 'lock-timeout'
  | 'statement-timeout'
  | 'deadlock'
  | 'serialization-failure'
  | 'transaction-aborted'
  | 'permission-denied'
  | 'read-only'
  | 'constraint-violation'
  | 'invalid-data'
  | 'syntax-error'
  | 'unknown-object'
  | 'duplicate-object'
  | 'database-error';

/** Which parts of a server's message may be the values of rows. Its DETAIL then may be too. */
export interface RowQuotes {
  /** A global pattern. */
  readonly passages: RegExp;
  /** What to show for a passage, if not `***`. */
  readonly instead?: string;
}

export interface DatabaseErrorDetails extends ErrorDetails {
  readonly sqlState?: string;
  readonly nativeCode?: string;
  readonly detail?: string;
  readonly offset?: number;
  /** @internal */
  readonly rowQuotes?: RowQuotes;
}

/** A failure that the server or its driver reported. */
export class DatabaseError extends TrueupError {
  override readonly name: string = 'DatabaseError';
  declare readonly code: DatabaseErrorCode;
  /** The five-character SQLSTATE, where the engine has one. */
  readonly sqlState: string | undefined;
  /** The engine's own code: MySQL's error number as text, or SQLite's result name. */
  readonly nativeCode: string | undefined;
  /** PostgreSQL's DETAIL, which the message also ends with. Its HINT is `hint`. */
  readonly detail: string | undefined;
  /** Where in the SQL that was sent the server stopped, in characters from 0, if it says. */
  readonly offset: number | undefined;
  readonly #primaryMessage: string;
  readonly #rowQuotes: RowQuotes | undefined;

  constructor(code: DatabaseErrorCode, message: string, details: DatabaseErrorDetails = {}) {
    super(code, details.detail ? `${message}\n${details.detail}` : message, details);
    this.sqlState = details.sqlState;
    this.nativeCode = details.nativeCode;
    this.detail = details.detail;
    this.offset = details.offset;
    this.#primaryMessage = message;
    this.#rowQuotes = details.rowQuotes;
  }

  /** @internal The message without the detail. */
  get primaryMessage(): string {
    return this.#primaryMessage;
  }

  /** @internal Undefined for an error that names only objects. */
  get rowQuotes(): RowQuotes | undefined {
    return this.#rowQuotes;
  }
}

export function isDatabaseError(error: unknown, ...codes: DatabaseErrorCode[]): error is DatabaseError {
  return error instanceof DatabaseError && (codes.length === 0 || codes.includes(error.code));
}
