import type { ServerInfo } from '../../support/engines.ts';
import type { ServerOperation } from './server-operation.ts';

export interface PerformOptions {
  /** Aborting stops the statement on the server. */
  readonly signal?: AbortSignal;
}

/** The server that an operation is written for, and what turns it into that server's SQL. */
export interface OperationTarget {
  readonly server: ServerInfo;

  /**
   * Statements, without closing semicolons, for one operation and those that follow it with `/STEP_P/JOINS_PREVIOUS`
   * set, which an engine may make clauses of one statement. Throws `unsupported-operation` for what it cannot express.
   */
  render(operations: readonly ServerOperation[]): string[];

  /** @internal Statements that a script of these operations must begin with, outside any transaction, to do no harm. */
  preamble?(operations: readonly ServerOperation[]): string[];

  /** @internal One step's statements in a script that has a preamble, if they must do more than those of `render`. */
  afterPreamble?(operations: readonly ServerOperation[]): string[] | undefined;

  /** @internal False for what the server refuses inside a transaction, such as CREATE DATABASE. */
  runsInTransaction(operation: ServerOperation): boolean;

  /** @internal Only the target of `createOperation` has this, as it knows a connection. */
  perform?(operation: ServerOperation, options: PerformOptions): Promise<void>;
}
