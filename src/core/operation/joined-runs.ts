import { runsOf } from '../../support/collections.ts';
import type { ServerOperation } from './server-operation.ts';

/** Each operation together with those after it that have `/STEP_P/JOINS_PREVIOUS`: what one call of `render` takes. */
export function joinedRuns(operations: Iterable<ServerOperation>): ServerOperation[][] {
  return runsOf(operations, ({ values }) => values.JOINS_PREVIOUS === true);
}
