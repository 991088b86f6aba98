import type { Trait } from '../../core/operation/traits.ts';
import { isName } from '../../core/sql/token.ts';
import type { Reader } from './reader.ts';

/** The tables that the plans of version 1 set data aside in. */
const HOLDING_TABLE = /^trueup_(?:rows|counter)_/;

/** `blocks` are the anonymous blocks that the statement runs. */
export function statementTrait(statement: Reader, blocks: readonly Reader[]): Trait | undefined {
  const tokens = [statement, ...blocks].flatMap((reader) => reader.tokens);
  if (tokens.some((token) => isName(token) && HOLDING_TABLE.test(token.value))) {
    if (tokens.some(({ keyword }) => keyword === 'UNLOGGED')) return 'sets-aside';
    if (statement.at('DROP', 'TABLE')) return 'puts-back';
  }
  if (statement.at('SET')) return statement.keyword(1) === 'STATEMENT' ? undefined : 'sets-session';
  if (statement.at('UNLOCK')) return 'unlocks-tables';
  if (statement.at('START', 'TRANSACTION')) return 'begins-transaction';
  // With no READ or WRITE it is a lock of the transaction.
  if (statement.at('LOCK')) return statement.has('READ', 'WRITE') ? 'locks-tables' : undefined;
  if (['INSERT', 'UPDATE', 'DELETE'].includes(statement.keyword())) return 'writes-rows';
  return statement.has('CONCURRENTLY') ? 'concurrent' : undefined;
}
