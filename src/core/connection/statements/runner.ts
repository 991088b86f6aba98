import type { ColumnOptions, RowRecord } from '../../data/column.ts';
import type { Batch } from '../../sql/batch.ts';
import type { SqlDialect } from '../../sql/dialect.ts';
import { Lexer } from '../../sql/lexer.ts';
import { SqlParser } from '../../sql/parser.ts';
import type { Statement } from '../../sql/statement.ts';
import { exactNameOf, exactParts } from '../../sql/tree/names.ts';
import { TrueupError } from '../../../support/errors.ts';
import { DataSelect } from '../data-select.ts';
import type { Reply, Request } from '../request.ts';
import { BatchError } from './batch-error.ts';
import { bind, bindNulls, keepsCase, type BindOptions } from './bind.ts';
import { captureValues, type GivenValues, type Values } from './given-values.ts';
import type { Host } from './host.ts';
import type {
  Cancellable,
  ExecuteManyOptions,
  ExecuteOptions,
  ReadOptions,
  RowValues,
  SelectOptions,
  Sql,
} from './options.ts';
import { PreparedStatement, type StatementExecutor } from './prepared-statement.ts';
import type { ExecutionResult } from './result.ts';
import { retype } from './retype.ts';
import { assignments, lastRecord, namedTable, TableRows } from './table-rows.ts';
import { findWriter } from './write-target.ts';

const maxCachedStatements = 256;
const maxCachedLength = 10_000;

const changingVerbs = new Set(['INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'MERGE', 'LOAD', 'COPY']);

/** Parses, binds and runs statements. The connection holds its call queue for the whole of each method. */
export class Runner {
  readonly #host: Host;
  readonly #parsed = new Map<string, Statement>();
  readonly #prepared = new WeakSet<Statement>();
  #parsedDialect: SqlDialect | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  async select(sql: Sql, given: GivenValues, options: SelectOptions): Promise<DataSelect> {
    const statement = this.#statementOf(sql);
    const { stream, rerun, writable } = options;
    const { tree } = statement;
    const isQuery =
      tree.kind === 'select' || tree.kind === 'compound' || (tree.kind === 'unknown' && !this.#changesRows(statement));
    if (!isQuery && tree.kind !== 'unknown' && !('returning' in tree && tree.returning)) {
      throw new TrueupError('not-a-query', `This ${this.#verbOf(statement)} gives no rows.`, {
        hint: 'Pass it to execute().',
      });
    }
    if (rerun && !(given.set && isQuery)) throw invalidOption('"rerun" needs a query, and its values in a HolderSet');
    if (writable && stream) throw invalidOption('a stream cannot be writable');

    const currentValues = (): GivenValues => (given.set ? captureValues(given.set) : given);
    const run = async (values: GivenValues): Promise<Reply> => {
      if (!rerun || !lacksValues(statement, values)) return this.#send(statement, values, options);
      return retype({ columns: await this.#describe(statement, options), rows: [] }, options.types);
    };
    const writer = writable ? await findWriter(this.#host, statement, writable, currentValues) : undefined;
    const runAgain = isQuery ? (): Promise<Reply> => run(currentValues()) : undefined;
    return new DataSelect(await run(given), { run: runAgain, stream, writer, follow: rerun ? given.set : undefined });
  }

  async execute(sql: Sql, given: GivenValues, options: ExecuteOptions): Promise<ExecutionResult> {
    const statement = this.#statementOf(sql);
    const { tree } = statement;
    const { connection, watch, transactions } = this.#host;
    // The driver writes these options, since MySQL sets the level in a separate statement and SQLite has no syntax.
    if (tree.kind === 'begin' && (tree.isolation ?? tree.readOnly)) return transactions.begin(tree).then(() => ({}));
    if (tree.kind === 'commit' && !tree.chain) return watch.updateAfter(() => transactions.commit()).then(() => ({}));
    if (options.insertedRow) return this.#insertAndRead(statement, given, options);

    const reply = await watch.updateAfter(() => this.#send(statement, given, options));
    if (tree.kind === 'savepoint' || tree.kind === 'rollback-savepoint' || tree.kind === 'release-savepoint') {
      const name = keepsCase(statement, this.#bindOptions)
        ? tree.name.name
        : exactNameOf(tree.name, connection.dialect);
      transactions.trackSavepoint(tree.kind, name);
    }
    return this.#resultOf(statement, reply, options);
  }

  async executeBatch(script: string | Batch, given: GivenValues, options: Cancellable): Promise<ExecutionResult[]> {
    const statements = [...(typeof script === 'string' ? this.#parser.parseBatch(script) : script)];
    // Every value is checked first, so that a missing one cannot stop the batch halfway.
    for (const statement of statements) if (statement.variables.length > 0) bind(statement, given, this.#bindOptions);
    const results: ExecutionResult[] = [];
    for (const statement of statements) {
      results.push(await this.execute(statement, given, options).catch(failBatch('Statement', results)));
    }
    return results;
  }

  async executeMany(
    sql: Sql,
    sets: Iterable<Values> | AsyncIterable<Values>,
    options: ExecuteManyOptions,
  ): Promise<ExecutionResult[]> {
    const statement = this.#statementOf(sql);
    this.#prepared.add(statement);
    const results: ExecutionResult[] = [];
    const onError = (error: unknown): ExecutionResult => {
      const canGoOn = options.continueOnError && this.#host.connection.isOpen && !options.signal?.aborted;
      return canGoOn && error instanceof TrueupError ? { error } : failBatch('Execution', results)(error);
    };
    for await (const values of sets)
      results.push(await this.execute(statement, captureValues(values), options).catch(onError));
    return results;
  }

  async prepare(connection: StatementExecutor, sql: Sql, options: Cancellable): Promise<PreparedStatement> {
    const statement = this.#statementOf(sql);
    return new PreparedStatement(connection, statement, await this.#describe(statement, options));
  }

  insert(table: string, values: RowValues, options: Cancellable): Promise<RowRecord | undefined> {
    return namedTable(this.#host, table, options).insert(assignments(this.#host, values, 'values'));
  }

  update(table: string, values: RowValues, where: RowValues, options: Cancellable): Promise<number> {
    const host = this.#host;
    return namedTable(host, table, options).update(
      assignments(host, values, 'values'),
      assignments(host, where, 'condition'),
    );
  }

  delete(table: string, where: RowValues, options: Cancellable): Promise<number> {
    return namedTable(this.#host, table, options).delete(assignments(this.#host, where, 'condition'));
  }

  get #parser(): SqlParser {
    return new SqlParser({ dialect: this.#host.connection.dialect });
  }

  get #bindOptions(): BindOptions {
    const { dialect, options } = this.#host.connection;
    return { dialect, caseSensitive: options.caseSensitiveIdentifiers };
  }

  #statementOf(sql: Sql): Statement {
    if (typeof sql !== 'string') return sql;
    const { dialect } = this.#host.connection;
    if (dialect !== this.#parsedDialect || this.#parsed.size >= maxCachedStatements) this.#parsed.clear();
    this.#parsedDialect = dialect;
    const statement = this.#parsed.get(sql) ?? this.#parser.parse(sql);
    if (sql.length <= maxCachedLength) this.#parsed.set(sql, statement);
    return statement;
  }

  #verbOf({ tree }: Statement): string {
    if (tree.kind !== 'unknown') return tree.kind.toUpperCase();
    const [start] = tree.parts;
    return (typeof start === 'string' && new Lexer(start, this.#host.connection.dialect).next()?.keyword) || '';
  }

  #changesRows(statement: Statement): boolean {
    return changingVerbs.has(this.#verbOf(statement));
  }

  /** Has the server prepare a statement without running it, and gives the columns of its rows. */
  async #describe(statement: Statement, { signal }: Cancellable): Promise<readonly ColumnOptions[]> {
    const request = { ...bindNulls(statement, this.#bindOptions), reuse: true };
    const columns = await this.#host.channel.send(request.sql, (driver) => driver.describe(request), signal);
    this.#prepared.add(statement);
    return columns;
  }

  async #send(statement: Statement, given: GivenValues, options: ReadOptions, suffix = ''): Promise<Reply> {
    const { stream, batchSize = 1000, types, signal } = options;
    if (!Number.isInteger(batchSize) || batchSize < 1 || batchSize >= 2 ** 31)
      throw invalidOption('"batchSize" must be a whole number above 0');
    const { sql, values } = bind(statement, given, this.#bindOptions);
    const request: Request = {
      sql: sql + suffix,
      values,
      reuse: this.#prepared.has(statement),
      // A change is never streamed, since leaving the stream early could undo it.
      batchSize: stream && !this.#changesRows(statement) ? batchSize : undefined,
    };
    const reply = await this.#host.channel.execute(request, signal);
    try {
      return retype(reply, types);
    } catch (error) {
      await reply.rest?.close();
      throw error;
    }
  }

  #resultOf(statement: Statement, reply: Reply, { stream }: ReadOptions): ExecutionResult {
    const verb = this.#verbOf(statement);
    const hasRows = reply.columns.length > 0;
    const counts = changingVerbs.has(verb) || (verb === 'WITH' && !hasRows);
    const affectedRows = counts ? (reply.affectedRows ?? reply.rows.length) : undefined;
    const lastInsertId = (verb === 'INSERT' || verb === 'REPLACE') && affectedRows ? reply.lastInsertId : undefined;
    return {
      ...((hasRows || reply.rest) && { rows: new DataSelect(reply, { stream }) }),
      ...(affectedRows !== undefined && { affectedRows }),
      ...(lastInsertId !== undefined && { lastInsertId }),
    };
  }

  async #insertAndRead(statement: Statement, given: GivenValues, options: ExecuteOptions): Promise<ExecutionResult> {
    const { tree } = statement;
    const { connection } = this.#host;
    if (tree.kind !== 'insert' || tree.returning)
      throw invalidOption('"insertedRow" needs an INSERT with no RETURNING of its own');
    const returns = connection.supports('returning');
    const reply = await this.#send(statement, given, options, returns ? '\nRETURNING *' : '');
    const table = new TableRows(this.#host, exactParts(tree.table.name, connection.dialect), options);
    const insertedRow = returns ? lastRecord(reply) : await table.findInserted(reply, []);
    return { ...this.#resultOf(statement, { ...reply, columns: [] }, options), ...(insertedRow && { insertedRow }) };
  }
}

function lacksValues({ variables }: Statement, given: GivenValues): boolean {
  if (!given.set) return false;
  return given.veto !== undefined || variables.some(({ name }) => given.values.find(name)?.error);
}

function failBatch(noun: string, results: readonly ExecutionResult[]): (error: unknown) => never {
  return (error) => {
    throw error instanceof TrueupError ? new BatchError(error, noun, results) : error;
  };
}

function invalidOption(reason: string): TrueupError {
  return new TrueupError('invalid-option', `The options cannot be used: ${reason}.`);
}
