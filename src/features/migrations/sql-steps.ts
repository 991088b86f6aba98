import type { OperationTarget } from '../../core/operation/target.ts';
import { readSteps } from '../../executor/read-steps.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { type ScriptItem, splitStatements } from '../../core/sql/split.ts';
import { TrueupError } from '../../support/errors.ts';
import { LineIndex } from '../../support/line-index.ts';
import type { MigrationFile } from './folder.ts';

const NO_TRANSACTION = /^[ \t]*--[ \t]*trueup:[ \t]*no-transaction[ \t]*$/im;
const BEGIN = /^(?:BEGIN(?: (?:DEFERRED|IMMEDIATE|EXCLUSIVE))?(?: TRANSACTION| WORK)?|START TRANSACTION)$/;
const COMMIT = /^(?:COMMIT|END)(?: TRANSACTION| WORK)?$/;
const TRANSACTION_CONTROL = /^(?:BEGIN(?! NOT ATOMIC)|START TRANSACTION|COMMIT|END|ABORT|ROLLBACK(?!.* TO\b))\b/;

/** One step for each statement of a migration that is written in SQL. */
export function sqlSteps(file: MigrationFile, target: OperationTarget): PlanStep[] {
  const dialect = dialectOf(target.server.provider);
  const outsideTransaction = NO_TRANSACTION.test(file.text);
  const statements = splitStatements(file.text, dialect).map((item) => {
    const tokens = tokenize(item.text, dialect);
    const opening = tokens.slice(0, 5).map(({ keyword }) => keyword);
    return { item, words: opening.join(' ') };
  });
  // Other tools want a script to bring its own transaction. Here that is the one that holds the history row.
  const wrapped = BEGIN.test(statements[0]?.words ?? '') && COMMIT.test(statements.at(-1)?.words ?? '');
  const operations = (wrapped ? statements.slice(1, -1) : statements).map(({ item, words }) => {
    if (item.kind !== 'statement') {
      throw unusable(file, item, "this is for the engine's own client, not SQL", 'Say it in SQL statements.');
    }
    if (TRANSACTION_CONTROL.test(words)) {
      const hint = 'Split it into several migrations, or add the line "-- trueup: no-transaction".';
      throw unusable(file, item, 'a migration cannot begin or end transactions of its own', hint);
    }
    return runSql(item.text, target, { outsideTransaction });
  });
  return readSteps(operations, { target }).map((step, at) => ({
    ...step,
    // The history has checksums of the statements as the file has them.
    sql: [operations[at]?.text('/SQL_P/SQL') ?? ''],
    transaction: outsideTransaction ? 'none' : 'shared',
  }));
}

function unusable({ path, text }: MigrationFile, { offset }: ScriptItem, message: string, hint: string): TrueupError {
  const position = new LineIndex(text, path).positionAt(offset);
  return new TrueupError('invalid-migration', message, { position, hint });
}
