import type { SqlDialect } from './dialect.ts';
import { Lexer, type Token } from './lexer.ts';
import { StatementEnd } from './statement-end.ts';

export interface ScriptItem {
  /** `command` is a line for the engine's client (`\connect`, `.mode`); `copy-data` follows COPY ... FROM stdin. */
  readonly kind: 'statement' | 'command' | 'copy-data';
  /** Without the delimiter, and without the blanks and comments around it. */
  readonly text: string;
  readonly offset: number;
  /** Where the rest of the script starts. */
  readonly next: number;
  /** The delimiter in force after a statement, if it is not the semicolon. */
  readonly delimiter?: string;
}

export interface SplitOptions {
  /** Read `##name::type` as a variable, not as a comment. */
  readonly variables?: boolean;
  /** Give DELIMITER lines too, as commands. */
  readonly delimiterCommands?: boolean;
}

/** The statements of a script, as the engine's own client would send them. DELIMITER lines are obeyed and left out. */
export function splitStatements(sql: string, dialect: SqlDialect): ScriptItem[] {
  return [...scriptItems(sql, dialect)];
}

/** Like `splitStatements`, but reads no further than it is asked to. */
export function* scriptItems(sql: string, dialect: SqlDialect, options: SplitOptions = {}): Generator<ScriptItem> {
  const lexer = new Lexer(sql, dialect, { comments: true, variables: options.variables });
  let delimiter = ';';
  const item = (kind: ScriptItem['kind'], offset: number, end: number): ScriptItem => ({
    kind,
    text: kind === 'command' ? sql.slice(offset, end).trimEnd() : sql.slice(offset, end),
    offset,
    next: lexer.position,
    ...(delimiter === ';' ? {} : { delimiter }),
  });
  for (let first = lexer.next(); first; first = lexer.next()) {
    if (first.kind === 'comment') continue;
    if (first.keyword === 'DELIMITER' && dialect.clientCommands === 'delimiter') {
      delimiter = readDelimiter(sql, lexer) ?? delimiter;
      if (options.delimiterCommands) yield item('command', first.start, lexer.position);
    } else if (first.keyword === commandMarks[dialect.clientCommands]) {
      lexer.position = lineEnd(sql, first.end);
      const command = item('command', first.start, lexer.position);
      yield command;
      if (/^\\copy\b.*\bfrom\s+stdin\b/i.test(command.text)) yield copyData(sql, lexer);
    } else {
      const { end, readsInput } = readStatement(sql, dialect, lexer, first, delimiter, options);
      if (end > first.start) yield item('statement', first.start, end);
      if (readsInput) yield copyData(sql, lexer);
    }
  }
}

const commandMarks = { backslash: '\\', dot: '.', delimiter: undefined, none: undefined };
const opaqueKinds = new Set(['string', 'quoted', 'hex', 'bits', 'comment', 'unterminated']);

/** The first word on the rest of the line, or the one character that follows DELIMITER with no blank between. */
function readDelimiter(sql: string, lexer: Lexer): string | undefined {
  const start = lexer.position;
  if (/\S/.test(sql.charAt(start))) return sql.charAt(lexer.position++);
  lexer.position = lineEnd(sql, start);
  return /\S+/.exec(sql.slice(start, lexer.position))?.[0].replace(/^(['"`])(.+)\1$/, '$2');
}

function readStatement(
  sql: string,
  dialect: SqlDialect,
  lexer: Lexer,
  first: Token,
  delimiter: string,
  options: SplitOptions,
): { end: number; readsInput: boolean } {
  const statement = new StatementEnd(dialect);
  const copies = first.keyword === 'COPY' && dialect.clientCommands === 'backslash';
  let readsInput = false;
  let previous = '';
  let end = first.start;
  for (let token: Token | undefined = first; token; token = lexer.next()) {
    if (delimiter === ';') {
      if (token.keyword === ';' && !statement.isOpen) break;
    } else if (!opaqueKinds.has(token.kind) || sql.startsWith(delimiter, token.start)) {
      // A custom delimiter may start inside a word, as in END$$.
      const at = sql.slice(token.start, token.end + delimiter.length - 1).indexOf(delimiter);
      if (at >= 0) {
        lexer.position = token.start + at + delimiter.length;
        return { end: at > 0 ? token.start + at : end, readsInput };
      }
    }
    if (token.kind === 'comment') {
      if (options.variables && isVariableSpec(token.text)) end = token.end;
      continue;
    }
    end = token.end;
    if (token.kind === 'comment-marker') continue;
    statement.read(token);
    readsInput ||= copies && previous === 'FROM' && token.keyword === 'STDIN';
    previous = token.keyword;
  }
  return { end, readsInput };
}

/** Whether a comment describes the variable or the literal before it. */
export function isVariableSpec(comment: string): boolean {
  return /^\/\*\s*(?:name|type|descr|nullok|isparam)\s*:/i.test(comment);
}

function copyData(sql: string, lexer: Lexer): ScriptItem {
  const offset = Math.min(lineEnd(sql, lexer.position) + 1, sql.length);
  const terminator = /(?<=\n)\\\.\r?(?:\n|$)/g;
  terminator.lastIndex = offset;
  const found = terminator.exec(sql);
  lexer.position = found ? terminator.lastIndex : sql.length;
  return { kind: 'copy-data', text: sql.slice(offset, found?.index), offset, next: lexer.position };
}

function lineEnd(sql: string, from: number): number {
  const end = sql.indexOf('\n', from);
  return end < 0 ? sql.length : end;
}
