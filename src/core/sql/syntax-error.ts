import { type ErrorDetails, TrueupError } from '../../support/errors.ts';
import { LineIndex } from '../../support/line-index.ts';

interface SyntaxDetails {
  readonly file?: string;
  readonly hint?: string;
  readonly remainder?: string;
}

/** SQL that cannot be read. Lines and columns count from 1. */
export class SqlSyntaxError extends TrueupError {
  override readonly name: string = 'SqlSyntaxError';
  readonly offset: number;
  readonly line: number;
  readonly column: number;
  readonly #remainder: string;

  /** @internal */
  constructor(problem: string, sql: string, offset: number, { file, hint, remainder }: SyntaxDetails = {}) {
    const { line, column } = new LineIndex(sql, file ?? '').positionAt(offset);
    const details: ErrorDetails = { hint, position: file === undefined ? undefined : { file, line, column } };
    super(
      'sql-syntax',
      `${problem} at line ${line}, column ${column}${file === undefined ? '' : ` of ${file}`}`,
      details,
    );
    this.offset = offset;
    this.line = line;
    this.column = column;
    this.#remainder = remainder ?? sql;
  }

  /** The text from the start of the statement that failed. It may hold secrets, so a logged error leaves it out. */
  get remainder(): string {
    return this.#remainder;
  }
}
