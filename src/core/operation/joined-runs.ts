import type { ServerOperation } from './server-operation.ts';

/** Each operation together with those after it that have `/STEP_P/JOINS_PREVIOUS`: what one call of `render` takes. */
export function joinedRuns(operations: Iterable<ServerOperation>): ServerOperation[][] {
  const runs: ServerOperation[][] = [];
  for (const operation of operations) {
    const run = operation.values.JOINS_PREVIOUS === true ? runs.at(-1) : undefined;
    if (run) run.push(operation);
    else runs.push([operation]);
  }
  return runs;
}
