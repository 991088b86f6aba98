import { memoized } from '../../support/collections.ts';
import { LineIndex } from '../../support/line-index.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { unclosed } from '../../core/sql/lexer.ts';
import { Script, type ScriptFile, type ScriptStatement } from '../../core/sql/script.ts';
import type { Token } from '../../core/sql/token.ts';
import type { ProviderName } from '../../support/engines.ts';
import type { Position, Problem } from '../../support/errors.ts';

/** What is wrong with a SQL file whatever a server would say. With no engine named, each must find it wrong. */
export function syntaxProblemsIn(file: ScriptFile, provider: ProviderName | undefined): Problem[] {
  let fewest: Problem[] | undefined;
  for (const name of provider ? [provider] : (['postgres', 'mysql', 'sqlite'] as const)) {
    const { statements } = new Script([file], dialectOf(name));
    const quotes = unclosedQuotes(statements);
    // After a missing quote, what is text and what is SQL have changed places.
    const mistakes = quotes.length > 0 ? quotes : unmatchedParentheses(statements);
    if (mistakes.length === 0) return [];
    if (!fewest || mistakes.length < fewest.length) fewest = mistakes;
  }
  return fewest ?? [];
}

/** Comments too. Each runs to the end of its file. */
export function unclosedQuotes(statements: readonly ScriptStatement[]): Problem[] {
  return statements.flatMap((statement) => {
    const last = statement.tokens.at(-1);
    if (last?.kind !== 'unterminated') return [];
    const { problem, hint } = unclosed(last);
    return mistake(statement, last, problem.toLowerCase(), `${hint} If that one is right, look at those before it.`);
  });
}

function unmatchedParentheses(statements: readonly ScriptStatement[]): Problem[] {
  for (const statement of statements) {
    const open: Token[] = [];
    for (const token of statement.tokens) {
      if (token.keyword === '(') open.push(token);
      else if (token.keyword === ')' && !open.pop())
        return [mistake(statement, token, 'this parenthesis closes nothing', 'Remove it, or add the one that opens.')];
    }
    const [first] = open;
    if (first) return [mistake(statement, first, 'unclosed parenthesis', 'Close it before the statement ends.')];
  }
  return [];
}

function mistake(statement: ScriptStatement, token: Token, message: string, hint: string): Problem {
  return { code: 'sql-syntax', severity: 'error', message, position: positionOf(statement, token.start), hint };
}

const linesOf = memoized(({ text, name }: ScriptFile) => new LineIndex(text, name));

export function positionOf({ file, offset }: ScriptStatement, within = 0): Position {
  return linesOf(file).positionAt(offset + within);
}
