import { toColumn, type Column, type ColumnOptions } from '../../data/column.ts';
import type { Statement } from '../../sql/statement.ts';
import type { DataSelect } from '../data-select.ts';
import type { Values } from './given-values.ts';
import type { ExecuteOptions, SelectOptions } from './options.ts';
import type { ExecutionResult } from './result.ts';

/** The part of `Connection` that a prepared statement runs on. */
export interface StatementExecutor {
  select(statement: Statement, values?: Values, options?: SelectOptions): Promise<DataSelect>;
  execute(statement: Statement, values?: Values, options?: ExecuteOptions): Promise<ExecutionResult>;
}

/** A statement that the server has checked, and keeps ready. It lasts as long as its connection, and needs no closing. */
export class PreparedStatement {
  readonly statement: Statement;
  /** The columns of its rows, as far as the server can tell beforehand. */
  readonly columns: readonly Column[];
  readonly #connection: StatementExecutor;

  /** @internal */
  constructor(connection: StatementExecutor, statement: Statement, columns: readonly ColumnOptions[]) {
    this.#connection = connection;
    this.statement = statement;
    this.columns = columns.map(toColumn);
  }

  select(values?: Values, options?: SelectOptions): Promise<DataSelect> {
    return this.#connection.select(this.statement, values, options);
  }

  execute(values?: Values, options?: ExecuteOptions): Promise<ExecutionResult> {
    return this.#connection.execute(this.statement, values, options);
  }
}
