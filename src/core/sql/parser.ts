import { TrueupError } from '../../support/errors.ts';
import { displayName, readText } from '../../support/files.ts';
import { Batch } from './batch.ts';
import { type DialectLike, type DialectName, resolveDialect, type SqlDialect } from './dialect.ts';
import { tokenize, unclosed } from './lexer.ts';
import { readTree } from './parse/tree.ts';
import { type Complain, foldVariables, type ReadToken } from './parse/variables.ts';
import { type ScriptItem, scriptItems } from './split.ts';
import { Statement } from './statement.ts';
import { SqlSyntaxError } from './syntax-error.ts';
import type { Part } from './tree/statements.ts';

export interface ParserOptions {
  /** Default: `generic`, which is standard SQL. */
  readonly dialect?: DialectLike;
  /** `delimit` only finds the statements and their variables, so each is of unknown type. Default: `parse`. */
  readonly mode?: 'parse' | 'delimit';
  /** False for SQL that has no variables: `##`, `?` and comments then mean what they do to the engine. */
  readonly variables?: boolean;
  /**
   * Give what is meant for the engine's client (DELIMITER, `\connect`, `.mode`, the rows of a COPY) as statements of
   * unknown type. Otherwise DELIMITER is obeyed and left out, and the rest is an error.
   */
  readonly keepClientCommands?: boolean;
}

export interface FirstStatement {
  /** Undefined if the text holds only blanks, comments and delimiters. */
  readonly statement: Statement | undefined;
  /** The text after the delimiter, unread. It starts with a DELIMITER line if one is still in force. */
  readonly remainder: string;
}

/** Reads SQL into statements. It holds no state, so one parser serves any number of callers. */
export class SqlParser {
  readonly mode: 'parse' | 'delimit';
  readonly #dialect: SqlDialect;
  readonly #variables: boolean;
  readonly #keepClientCommands: boolean;

  constructor({
    dialect = 'generic',
    mode = 'parse',
    variables = true,
    keepClientCommands = false,
  }: ParserOptions = {}) {
    this.mode = mode;
    this.#dialect = resolveDialect(dialect);
    this.#variables = variables;
    this.#keepClientCommands = keepClientCommands;
  }

  get dialect(): DialectName {
    return this.#dialect.name;
  }

  /** Text that holds exactly one statement. */
  parse(sql: string): Statement {
    const [first, second] = this.#items(sql);
    if (!first) throw new TrueupError('empty-statement', 'The SQL holds no statement');
    if (!second) return this.#read(sql, first);
    throw new TrueupError('multiple-statements', 'The SQL holds more than one statement', {
      hint: 'Give one at a time, or parse the text as a batch.',
    });
  }

  parseFirst(sql: string): FirstStatement {
    const [item] = this.#items(sql);
    if (!item) return { statement: undefined, remainder: '' };
    const rest = sql.slice(item.next);
    const directive = item.delimiter !== undefined && rest.trim() !== '' ? `DELIMITER ${item.delimiter}\n` : '';
    return { statement: this.#read(sql, item), remainder: directive + rest };
  }

  /** Empty statements are left out. `file` names the text in errors. */
  parseBatch(sql: string, { file }: { readonly file?: string } = {}): Batch {
    return new Batch(this.statements(sql, { file }));
  }

  async parseFile(path: string): Promise<Batch> {
    return this.parseBatch(await readText(path), { file: displayName(path) });
  }

  /** Like `parseBatch`, but reads each statement only when it is asked for. */
  *statements(sql: string, { file }: { readonly file?: string } = {}): Generator<Statement> {
    for (const item of this.#items(sql)) yield this.#read(sql, item, file);
  }

  #items(sql: string): Generator<ScriptItem> {
    return scriptItems(sql, this.#dialect, { variables: this.#variables, delimiterCommands: this.#keepClientCommands });
  }

  #read(sql: string, { kind, text, offset }: ScriptItem, file?: string): Statement {
    const dialect = this.#dialect;
    const errorAt = (problem: string, at: number, hint?: string): SqlSyntaxError =>
      new SqlSyntaxError(problem, sql, offset + at, { file, hint, remainder: sql.slice(offset) });
    const complain: Complain = (problem, at, hint) => {
      throw errorAt(problem, at, hint);
    };
    if (kind !== 'statement' && !this.#keepClientCommands) {
      complain("Input for the engine's own client", 0, 'The server cannot run it. Remove it, or use that client.');
    }

    const tokens = kind === 'statement' ? this.#tokens(text, complain) : [];
    const parts = cutAtVariables(text, tokens);
    const tree = this.mode === 'parse' ? readTree(tokens, dialect) : undefined;
    if (typeof tree === 'object') return Statement.parsed(tree, dialect, { text, parts, offset });

    const stop = tree === undefined ? undefined : tokens[tree];
    const found = stop ? `"${stop.text.slice(0, 40)}"` : 'the end';
    const at = stop?.start ?? text.length;
    const explain = tree === undefined ? undefined : () => errorAt(`The grammar stops at ${found}`, at);
    return Statement.parsed({ kind: 'unknown', parts }, dialect, { text, parts, offset, explain });
  }

  #tokens(text: string, complain: Complain): ReadToken[] {
    const tokens = tokenize(text, this.#dialect, { comments: true, variables: this.#variables });
    const last = tokens.at(-1);
    if (last?.kind === 'unterminated') complain(unclosed(last).problem, last.start, unclosed(last).hint);
    return this.#variables
      ? foldVariables(tokens, this.#dialect, complain)
      : tokens.filter(({ kind }) => kind !== 'comment');
  }
}

function cutAtVariables(text: string, tokens: readonly ReadToken[]): Part[] {
  const parts: Part[] = [];
  let copied = 0;
  for (const { variable, start, end } of tokens) {
    if (!variable) continue;
    if (start > copied) parts.push(text.slice(copied, start));
    parts.push(variable);
    copied = end;
  }
  if (copied < text.length || parts.length === 0) parts.push(text.slice(copied));
  return parts;
}
