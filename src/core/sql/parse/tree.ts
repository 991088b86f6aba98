import type { SqlDialect } from '../dialect.ts';
import type { StatementTree } from '../tree/statements.ts';
import { MAX_DEPTH, walkSql } from '../tree/walk.ts';
import { readQueryOrChange } from './change.ts';
import { Cursor, type Grammar, outsideGrammar } from './cursor.ts';
import { readExpression } from './expression.ts';
import { readQuery } from './query.ts';
import { readTransaction } from './transaction.ts';
import type { ReadToken } from './variables.ts';

const grammar: Grammar = { expression: readExpression, query: readQuery, queryOrChange: readQueryOrChange };

/** The tree of one statement, or else the index of the token at which the grammar stopped. */
export function readTree(tokens: readonly ReadToken[], dialect: SqlDialect): StatementTree | number {
  const cursor = new Cursor(tokens, dialect, grammar);
  try {
    const tree = readTransaction(cursor) ?? readQueryOrChange(cursor);
    if (cursor.peek()) return cursor.index;
    return tokens.length > MAX_DEPTH / 2 && isTooDeep(tree) ? 0 : tree;
  } catch (error) {
    if (error !== outsideGrammar) throw error;
    return cursor.index;
  }
}

function isTooDeep(tree: StatementTree): boolean {
  for (const { depth } of walkSql(tree)) if (depth > MAX_DEPTH) return true;
  return false;
}
