import type { SqlDialect } from '../dialect.ts';
import type { Part, SqlNode } from '../tree/statements.ts';
import { changeRules } from './change.ts';
import { expressionRules } from './expression.ts';
import { queryRules } from './query.ts';
import { transactionRules } from './transaction.ts';
import { type Rules, type Sql, Writer } from './writer.ts';

const rules: Rules<SqlNode['kind']> = {
  ...expressionRules,
  ...queryRules,
  ...changeRules,
  ...transactionRules,
  unknown: ({ parts }) => parts,
};

/** A node's SQL, cut at its variables. */
export function writeTree(node: SqlNode, dialect: SqlDialect, caseSensitive = false): Part[] {
  const parts: Part[] = [];
  const pending: Sql[] = [new Writer(rules, dialect, caseSensitive).node(node)];
  let text = '';
  for (let sql = pending.pop(); sql !== undefined; sql = pending.pop()) {
    if (typeof sql === 'string') text += sql;
    else if ('kind' in sql) {
      parts.push(text, sql);
      text = '';
    } else for (let index = sql.length - 1; index >= 0; index--) pending.push(sql[index] ?? '');
  }
  return [...parts, text].filter((part) => part !== '');
}
