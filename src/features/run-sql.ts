import type { Writable } from 'node:stream';
import type { Connection } from '../core/connection/connection.ts';
import { isDatabaseError } from '../core/connection/database-error.ts';
import { mayWrite } from '../core/connection/read-only.ts';
import { exportToStream } from '../core/data/export/export-model.ts';
import type { ExportOptions } from '../core/data/export/export-options.ts';
import type { Batch } from '../core/sql/batch.ts';
import { SqlParser } from '../core/sql/parser.ts';
import type { Statement } from '../core/sql/statement.ts';
import { connect } from '../providers/connect.ts';
import { withLineFeeds } from '../support/decode-text.ts';
import { PartialError, TrueupError, type Position } from '../support/errors.ts';
import { displayName, readText } from '../support/files.ts';
import { LineIndex } from '../support/line-index.ts';
import { didYouMean } from '../support/suggest.ts';
import { counted } from '../support/words.ts';
import { valueFromText } from '../core/values/value-text.ts';
import type { Value } from '../core/values/value-type.ts';

interface SqlScript {
  readonly text: string;
  /** For messages. */
  readonly file?: string;
}

export interface RunSqlOptions {
  /** One statement or several. With neither this nor `file`, standard input is read. */
  readonly statement?: string;
  readonly file?: string;
  /** The text of each variable's value. */
  readonly values?: Readonly<Record<string, string | null>>;
  readonly output: Writable;
  /** Default: `table`. */
  readonly format?: ExportOptions['format'];
  readonly header?: boolean;
  /** Write CSV with a byte-order mark, NULL as nothing, and no live formulas. */
  readonly spreadsheet?: boolean;
  readonly readOnly?: boolean;
  readonly transaction?: boolean;
  /** Keep the row values that the server's errors and warnings quote. */
  readonly showValues?: boolean;
  readonly signal?: AbortSignal;
  /** Called once connected, with whether `signal` can stop a statement on this engine. */
  readonly onStart?: (cancellable: boolean) => void;
  readonly onNotice?: (message: string) => void;
  readonly onCount?: (rows: number) => void;
}

/** Runs a script, and writes the rows of each statement as they arrive. Nothing runs unless every variable has a value. */
export async function runSql(url: string, options: RunSqlOptions): Promise<void> {
  if (options.spreadsheet && options.format !== 'csv')
    throw new TrueupError('usage', '--spreadsheet needs --format csv.');
  const script = await scriptOf(options);
  const connection = await connect(url, { readOnly: options.readOnly });
  if (!options.showValues) connection.withholdValues();
  connection.on('event', (event) => event.kind === 'notice' && options.onNotice?.(event.message));
  await runScript(connection, script, options).finally(() => connection.close());
}

async function scriptOf({ statement, file }: RunSqlOptions): Promise<SqlScript> {
  if (statement !== undefined && file !== undefined)
    throw new TrueupError('usage', 'Give a statement or --file, not both.');
  if (statement !== undefined && /^\S+\.sql$/i.test(statement))
    throw new TrueupError('usage', `${statement} is a file's name, not SQL.`, { hint: `Pass --file ${statement}.` });
  if (statement !== undefined && statement !== '-') return { text: statement };
  return { text: withLineFeeds(await readText(file ?? '-')), file: displayName(file ?? '-') };
}

async function runScript(connection: Connection, script: SqlScript, options: RunSqlOptions): Promise<void> {
  options.onStart?.(connection.supports('cancellation'));
  const { format = 'table', header, spreadsheet } = options;
  const layout = { format, header, ...(spreadsheet && { bom: true, nullAsEmpty: true, neutralizeFormulas: true }) };
  const batch = new SqlParser({ dialect: connection.dialect }).parseBatch(script.text, { file: script.file });
  if (batch.size === 0) throw new TrueupError('empty-statement', 'The SQL holds no statement.');
  const values = typedValues(batch, options.values);
  let lostOutput: TrueupError | undefined;
  // The script goes on without its output, so that a full disk cannot leave it half done.
  const noteLoss = (error: unknown): void => {
    if (!(error instanceof TrueupError) || error.code !== 'file-unwritable') throw error;
    lostOutput ??= error;
  };
  const runAll = async (): Promise<void> => {
    for (const [index, statement] of batch.statements.entries()) {
      try {
        const { rows, affectedRows } = await connection.execute(statement, values, {
          stream: true,
          signal: options.signal,
        });
        if (rows)
          await exportToStream(rows, options.output, layout)
            .catch(noteLoss)
            .finally(() => rows.close());
        else if (affectedRows !== undefined) options.onCount?.(affectedRows);
      } catch (error) {
        if (!(error instanceof TrueupError) || (batch.size === 1 && script.file === undefined)) throw error;
        const before =
          index === 0 || options.transaction ? undefined : `${counted(index, 'statement')} ran before this one.`;
        const hint = [error.hint, before].filter(Boolean).join('\n');
        throw new TrueupError(error.code, error.message, {
          hint,
          position: placeOf(error, statement, script),
          cause: error,
        });
      }
    }
  };
  await (options.transaction ? connection.transaction(runAll) : runAll());
  if (connection.inTransaction) {
    throw new TrueupError('transaction-open', 'The SQL left a transaction open, so that was rolled back.', {
      hint: 'End it with COMMIT.',
    });
  }
  if (!lostOutput) return;
  if (options.readOnly || !mayWrite(script.text, connection.dialect)) throw lostOutput;
  throw new PartialError(lostOutput.code, `Every statement ran, but their rows were lost: ${lostOutput.message}`, {
    hint: 'Do not run the statements that write again.',
  });
}

function typedValues(batch: Batch, texts: RunSqlOptions['values'] = {}): Record<string, Value> {
  const variables = new Map(batch.variables.map((variable) => [variable.name, variable]));
  const values = Object.entries(texts).map(([name, text]) => {
    const type = variables.get(name)?.type;
    if (type) return [name, text === null ? null : valueFromText(text, type, `The variable "${name}"`)] as const;
    throw new TrueupError('unknown-variable', `The SQL has no variable "${name}".`, {
      hint: didYouMean(name, variables.keys()),
    });
  });
  const missing = batch.variables.find((variable) => !variable.default && !Object.hasOwn(texts, variable.name));
  if (missing) {
    const { name, nullable } = missing;
    throw new TrueupError('missing-value', `The variable "${name}" has no value.`, {
      hint: `Pass --set ${name}=VALUE${nullable ? `, or --null ${name}` : ''}.`,
    });
  }
  const record = Object.fromEntries(values);
  for (const statement of batch) if (statement.variables.length > 0) statement.withPlaceholders(record);
  return record;
}

/** Where the server stopped, or else where the statement starts. Placeholders shift the server's count. */
function placeOf(error: TrueupError, statement: Statement, { text, file = '<statement>' }: SqlScript): Position {
  const within = isDatabaseError(error) && statement.variables.length === 0 ? (error.offset ?? 0) : 0;
  return new LineIndex(text, file).positionAt((statement.offset ?? 0) + within);
}
