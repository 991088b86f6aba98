import { modifiersOf } from './modifiers.ts';
import type { ServerOperation } from './server-operation.ts';

/** What the executor must know of a statement, besides what it changes. */
export type Trait =
  /** It changes only the session's settings, so a later session must repeat it. */
  | 'sets-session'
  /** Until the tables are unlocked, the session can reach no others. */
  | 'locks-tables'
  | 'unlocks-tables'
  /** It opens a transaction, which the last statement of its step commits. */
  | 'begins-transaction'
  /** It inserts, updates or deletes rows, and so may fire triggers. */
  | 'writes-rows'
  /** It waits for other transactions without blocking them, and cannot simply be run again. */
  | 'concurrent'
  /** It makes a table in which data waits. Nothing may commit until a later statement has put the data back. */
  | 'sets-aside'
  | 'puts-back';

/** An operation type states its trait in its spec. RUN_SQL states it for each statement. */
export function traitOf(operation: ServerOperation): Trait | undefined {
  if (operation.type === 'RUN_SQL') {
    return operation.text('/SQL_P/TRAIT')?.toLowerCase().replace('_', '-') as Trait | undefined;
  }
  return modifiersOf(operation).concurrently ? 'concurrent' : (operation.spec.trait as Trait | undefined);
}

export function hasTrait({ operations }: { readonly operations: readonly ServerOperation[] }, trait: Trait): boolean {
  return operations.some((operation) => traitOf(operation) === trait);
}

/** Whether the session has tables locked after these operations, given whether it had before. */
export function tablesLockedAfter(operations: readonly ServerOperation[], before: boolean): boolean {
  const last = operations.map(traitOf).findLast((trait) => trait === 'locks-tables' || trait === 'unlocks-tables');
  return last === undefined ? before : last === 'locks-tables';
}
