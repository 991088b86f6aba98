import { append } from '../../support/collections.ts';
import type { SqlDialect } from './dialect.ts';
import { tokenize } from './lexer.ts';
import { splitStatements, type ScriptItem } from './split.ts';
import { isName, type Token } from './token.ts';

export interface ScriptFile {
  readonly name: string;
  readonly text: string;
}

export interface ScriptStatement {
  readonly file: ScriptFile;
  readonly offset: number;
  readonly kind: ScriptItem['kind'];
  readonly text: string;
  readonly tokens: readonly Token[];
  /** Its first tokens, with words in upper case and `_` for a quoted name or a literal: `CREATE TABLE _ (`. */
  readonly head: string;
  /** What it creates, alters or drops: a word such as `TABLE`, and the name without its schema, in lower case. */
  readonly subject?: { readonly kind: string; readonly name: string };
}

const subjectKinds = new Set(
  'TABLE VIEW INDEX TRIGGER FUNCTION PROCEDURE AGGREGATE EVENT SEQUENCE TYPE DOMAIN SCHEMA DATABASE POLICY RULE EXTENSION DICTIONARY CONFIGURATION'.split(
    ' ',
  ),
);
const beforeName = new Set(['IF', 'NOT', 'EXISTS', 'ONLY', 'CONCURRENTLY', 'TRIGGER']);
const headLength = 14;

/** The statements of SQL files, with a rough idea of what each is about. */
export class Script {
  readonly statements: readonly ScriptStatement[];
  readonly #dialect: SqlDialect;
  #programs: Map<string, ScriptStatement[]> | undefined;

  constructor(
    files: readonly ScriptFile[],
    dialect: SqlDialect,
    dialectOfFile = (_: ScriptFile): SqlDialect => dialect,
  ) {
    this.#dialect = dialect;
    this.statements = files.flatMap((file) => {
      const own = dialectOfFile(file);
      return itemsOf(file.text, own).map((item) => describe(item, file, own));
    });
  }

  /**
   * The tokens of all that running a statement may run: its own, those of the routines and triggers that it names, and
   * of the SQL that their strings hold.
   */
  reach(statement: ScriptStatement): (readonly Token[])[] {
    const reached: (readonly Token[])[] = [statement.tokens];
    const seen = new Set([statement]);
    for (const tokens of reached) {
      for (const token of tokens) {
        if (token.kind === 'string' && /[a-z]/i.test(token.value)) reached.push(tokenize(token.value, this.#dialect));
        for (const program of isName(token) ? this.#programsFor(token.value.toLowerCase()) : []) {
          if (!seen.has(program)) reached.push(program.tokens);
          seen.add(program);
        }
      }
    }
    return reached;
  }

  #programsFor(name: string): readonly ScriptStatement[] {
    if (!this.#programs) {
      this.#programs = new Map();
      for (const statement of this.statements) {
        const { head, subject, tokens } = statement;
        if (!subject || !head.startsWith('CREATE ')) continue;
        if (/^(?:FUNCTION|PROCEDURE|AGGREGATE|VIEW)$/.test(subject.kind))
          append(this.#programs, subject.name, statement);
        if (!/^(?:TRIGGER|RULE)$/.test(subject.kind)) continue;
        const before = subject.kind === 'RULE' ? 'TO' : 'ON';
        append(this.#programs, lastName(tokens, tokens.findIndex(({ keyword }) => keyword === before) + 1), statement);
      }
    }
    return this.#programs.get(name) ?? [];
  }
}

/** Tokens as one line to match patterns against: words in upper case, and `_` for a quoted name or a literal. */
export function wordsOf(tokens: readonly Token[]): string {
  return tokens
    .map(({ kind, keyword, text }) => keyword || (kind === 'session-variable' ? text.toUpperCase() : '_'))
    .join(' ');
}

/** What a custom delimiter encloses may still be several statements. */
function itemsOf(text: string, dialect: SqlDialect): ScriptItem[] {
  // MariaDB's dumps begin with a command for its client, dressed as a comment.
  const sql = text.replace(/^\/\*M?!999999\\-[^*]*\*\//gm, (line) => ' '.repeat(line.length));
  return splitStatements(sql, dialect).flatMap((item) => {
    const inner = item.delimiter === undefined ? [] : splitStatements(item.text, dialect);
    return inner.length < 2 ? [item] : inner.map((part) => ({ ...part, offset: item.offset + part.offset }));
  });
}

function describe({ kind, text, offset }: ScriptItem, file: ScriptFile, dialect: SqlDialect): ScriptStatement {
  const tokens = kind === 'statement' ? tokenize(text, dialect) : [];
  const head = wordsOf(tokens.slice(0, headLength));
  return {
    file,
    offset,
    kind,
    text,
    tokens,
    head,
    subject: /^(?:CREATE|ALTER|DROP) /.test(head) ? subjectOf(tokens) : undefined,
  };
}

function subjectOf(tokens: readonly Token[]): ScriptStatement['subject'] {
  const at = tokens.slice(0, 2 * headLength).findIndex(({ keyword }) => subjectKinds.has(keyword));
  if (at < 0) return undefined;
  let start = at + 1;
  while (beforeName.has(tokens[start]?.keyword ?? '')) start++;
  return { kind: tokens[at]?.keyword ?? '', name: lastName(tokens, start) };
}

function lastName(tokens: readonly Token[], start: number): string {
  let at = start;
  while (tokens[at + 1]?.keyword === '.') at += 2;
  return tokens[at]?.value.toLowerCase() ?? '';
}
