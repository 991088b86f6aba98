import type { OperationTarget } from '../../operation/target.ts';
import type { Hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { runSql } from '../../schema/operations/statements.ts';
import { dialectOf } from '../../sql/dialect.ts';
import { tokenize } from '../../sql/lexer.ts';
import { type ScriptItem, splitStatements } from '../../sql/split.ts';
import { closingParenthesis, isName, type Token } from '../../sql/token.ts';
import { TrueupError } from '../../support/errors.ts';
import type { MigrationFile } from './folder.ts';

const NO_TRANSACTION = /^[ \t]*--[ \t]*trueup:[ \t]*no-transaction[ \t]*$/im;
const BEGIN = /^(?:BEGIN(?: (?:DEFERRED|IMMEDIATE|EXCLUSIVE))?(?: TRANSACTION| WORK)?|START TRANSACTION)$/;
const COMMIT = /^(?:COMMIT|END)(?: TRANSACTION| WORK)?$/;
const TRANSACTION_CONTROL = /^(?:BEGIN(?! NOT ATOMIC)|START TRANSACTION|COMMIT|END|ABORT|ROLLBACK(?!.* TO\b))\b/;
/** After ALTER TABLE ... DROP, these words begin something other than a column. */
const NOT_A_COLUMN = /^(?:CONSTRAINT|INDEX|KEY|PRIMARY|FOREIGN|CHECK|DEFAULT|NOT|IDENTITY|EXPRESSION|PERIOD)$/;

/** One step for each statement of a migration that is written in SQL. */
export function sqlSteps(file: MigrationFile, target: OperationTarget): PlanStep[] {
  const dialect = dialectOf(target.server.provider);
  const outsideTransaction = NO_TRANSACTION.test(file.text);
  const statements = splitStatements(file.text, dialect).map((item) => {
    const tokens = tokenize(item.text, dialect);
    const opening = tokens.slice(0, 5).map(({ keyword }) => keyword);
    return { item, tokens, words: opening.join(' ') };
  });
  // Other tools want a script to bring its own transaction. Here that is the one that holds the history row.
  const wrapped = BEGIN.test(statements[0]?.words ?? '') && COMMIT.test(statements.at(-1)?.words ?? '');
  return (wrapped ? statements.slice(1, -1) : statements).map(({ item, tokens, words }) => {
    if (item.kind !== 'statement') {
      throw unusable(file, item, "this is for the engine's own client, not SQL", 'Say it in SQL statements.');
    }
    if (TRANSACTION_CONTROL.test(words)) {
      const hint = 'Split it into several migrations, or add the line "-- trueup: no-transaction".';
      throw unusable(file, item, 'a migration cannot begin or end transactions of its own', hint);
    }
    return {
      operations: [runSql(item.text, target, { outsideTransaction })],
      sql: [item.text],
      hazards: dataLoss(tokens),
      checks: [],
      transaction: outsideTransaction ? 'none' : 'shared',
    };
  });
}

function unusable({ path, text }: MigrationFile, { offset }: ScriptItem, message: string, hint: string): TrueupError {
  const lines = text.slice(0, offset).split('\n');
  const position = { file: path, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  return new TrueupError('invalid-migration', message, { position, hint });
}

/** What a statement plainly destroys. An UPDATE or a DELETE is taken as meant. */
function dataLoss(tokens: readonly Token[]): Hazard[] {
  const [verb, noun = ''] = tokens.map(({ keyword }) => keyword);
  const loses =
    (reason: string) =>
    (object: string): Hazard => ({ kind: 'data-loss', object, reason });
  if (verb === 'TRUNCATE') return namesFrom(tokens, 1).map(loses('empties the table'));
  if (verb === 'DROP' && /^(?:TABLES?|SCHEMA|DATABASE|SEQUENCE)$/.test(noun)) {
    return namesFrom(tokens, 2).map(loses(`drops the ${noun.toLowerCase()} and what it holds`));
  }
  const table = tokens.slice(1, 4).findIndex(({ keyword }) => keyword === 'TABLE');
  if (verb !== 'ALTER' || table === -1) return [];
  const [owner] = namesFrom(tokens, table + 2);
  return droppedParts(tokens).map((part) => loses('drops it and its values')(`${owner}.${part}`));
}

function droppedParts(tokens: readonly Token[]): string[] {
  const parts: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const keyword = tokens[at]?.keyword;
    if (keyword === '(') at = Math.max(at, closingParenthesis(tokens, at));
    const drops = keyword === 'DROP' || (keyword === 'TRUNCATE' && tokens[at + 1]?.keyword === 'PARTITION');
    if (drops && !NOT_A_COLUMN.test(tokens[at + 1]?.keyword ?? '')) parts.push(namesFrom(tokens, at + 1)[0] ?? '');
  }
  return parts;
}

/** The dotted names in a list that begins at `start`, after any words that lead up to it. */
function namesFrom(tokens: readonly Token[], start: number): string[] {
  const names = [''];
  for (let at = start, expectsName = true; at < tokens.length; at++) {
    const token = tokens[at];
    if (expectsName && /^(?:TABLE|COLUMN|PARTITION|IF|EXISTS|ONLY)$/.test(token?.keyword ?? '')) continue;
    if (token?.keyword === ',') names.push('');
    else if (token && (expectsName ? isName(token) : token.keyword === '.')) names.push(`${names.pop()}${token.value}`);
    else break;
    expectsName = !isName(token);
  }
  return names;
}
