import { TrueupError, type ErrorDetails } from '../support/errors.ts';

export interface DatabaseErrorDetails extends ErrorDetails {
  readonly sqlState?: string;
  readonly nativeCode?: string;
}

/** A failure that the server or its driver reported. */
export class DatabaseError extends TrueupError {
  override readonly name: string = 'DatabaseError';
  /** The five-character SQLSTATE, where the engine has one. */
  readonly sqlState: string | undefined;
  /** The engine's own code: MySQL's error number as text, or SQLite's result name. */
  readonly nativeCode: string | undefined;

  constructor(code: string, message: string, details: DatabaseErrorDetails = {}) {
    super(code, message, details);
    this.sqlState = details.sqlState;
    this.nativeCode = details.nativeCode;
  }
}
