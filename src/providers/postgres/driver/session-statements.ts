import { dialectOf } from '../../../core/sql/dialect.ts';
import { Lexer, tokenize } from '../../../core/sql/lexer.ts';
import { splitStatements } from '../../../core/sql/split.ts';
import { closingParenthesis } from '../../../core/sql/token.ts';

/** What a statement may leave in its session. */
export interface Trace {
  /** SQL that is true for as long as the session has it. */
  readonly test: string;
  readonly survivesRollback?: boolean;
}

/** A statement that opens or ends a transaction, or a run of other statements. */
export interface Piece {
  /** `alone` is one statement that may commit by itself. `chain` is COMMIT or ROLLBACK with AND CHAIN. */
  readonly kind: 'begin' | 'end' | 'chain' | 'alone' | 'work';
  readonly text: string;
  readonly isSingle: boolean;
  readonly rollsBack: boolean;
  readonly traces: readonly Trace[];
}

const dialect = dialectOf('postgres');

export const changedSetting: Trace = { test: 'true' };

const exists = (rows: string): string => `EXISTS (SELECT FROM pg_catalog.${rows})`;

/** These may match too much. A false match costs one question to the server. */
const objects: readonly (readonly [RegExp, Trace])[] = [
  [
    /\b(?:temp|temporary|pg_temp)\b/i,
    {
      test: exists(
        `pg_depend WHERE refclassid = 'pg_catalog.pg_namespace'::regclass AND refobjid = pg_catalog.pg_my_temp_schema()`,
      ),
    },
  ],
  [
    /\bpg_(?:try_)?advisory_lock/i,
    {
      test: exists(`pg_locks WHERE locktype = 'advisory' AND pid = pg_catalog.pg_backend_pid()`),
      survivesRollback: true,
    },
  ],
  [/\bprepare\b/i, { test: exists('pg_prepared_statements WHERE from_sql'), survivesRollback: true }],
  [/\blisten\b/i, { test: exists('pg_listening_channels()') }],
  [/\bwith\s+hold\b/i, { test: exists('pg_cursors WHERE is_holdable') }],
];

/** With `isWhole`, the text is never cut, as the server would take only one statement. */
export function piecesOf(sql: string, isWhole: boolean): Piece[] {
  const statements = splitStatements(sql, dialect).map(({ text, offset }) => ({ ...read(text), offset }));
  const [first] = statements;
  if (first && statements.length === 1) return [{ ...first, text: isWork(first) ? sql : first.text }];
  const work = (text: string, run: readonly Piece[]): Piece => {
    return { kind: 'work', text, isSingle: false, rollsBack: false, traces: run.flatMap(({ traces }) => traces) };
  };
  if (isWhole || statements.every(isWork)) return [work(sql, statements)];

  const pieces: Piece[] = [];
  let start = 0;
  for (const [index, statement] of statements.entries()) {
    const next = statements[index + 1];
    if (isWork(statement) && isWork(next)) continue;
    const offset = statements[start]?.offset ?? 0;
    // The blanks keep the place of an error true of the whole text.
    const text = ' '.repeat(offset) + sql.slice(offset, next?.offset);
    pieces.push(isWork(statement) ? work(text, statements.slice(start, index + 1)) : statement);
    start = index + 1;
  }
  return pieces;
}

function isWork(piece: Piece | undefined): boolean {
  return piece?.kind === 'work' || piece?.kind === 'alone';
}

function read(text: string): Piece {
  const lexer = new Lexer(text, dialect, {});
  const head = Array.from({ length: 5 }, () => lexer.next()?.keyword ?? '').join(' ');
  const traces = objects.flatMap(([pattern, trace]) => (pattern.test(text) ? trace : []));
  if (changesSetting(head, text)) traces.push(changedSetting);
  return { kind: kindOf(head, text), text, isSingle: true, rollsBack: /^(?:ROLLBACK|ABORT) /.test(head), traces };
}

function kindOf(head: string, text: string): Piece['kind'] {
  if (/^(?:BEGIN|START) /.test(head)) return 'begin';
  if (/^(?:COMMIT|END|ROLLBACK|ABORT|PREPARE TRANSACTION) /.test(head) && !/ (?:TO|PREPARED|AS) /.test(head)) {
    return head.includes('AND CHAIN') ? 'chain' : 'end';
  }
  const mayCommit = head.startsWith('CALL ') || (head.startsWith('DO ') && /\b(?:commit|rollback|call)\b/i.test(text));
  return mayCommit ? 'alone' : 'work';
}

function changesSetting(head: string, text: string): boolean {
  if (/^(?:SET (?!LOCAL |TRANSACTION |CONSTRAINTS )|RESET |DISCARD |LOAD )/.test(head)) return true;
  if (head.startsWith('DO ')) return /\b(?:set_config|(?:re)?set\s+(?!local\b))/i.test(text);
  if (!/set_config/i.test(text)) return false;
  const tokens = tokenize(text, dialect);
  const isLocal = (open: number): boolean => tokens[closingParenthesis(tokens, open) - 1]?.keyword === 'TRUE';
  return tokens.some(({ kind, value }, index) => kind !== 'string' && value === 'set_config' && !isLocal(index + 1));
}
