import { TrueupError } from '../../../support/errors.ts';
import type { ExecutionResult } from './result.ts';

/** The failure of one of several statements. It has that failure's code, and the failure itself as its `cause`. */
export class BatchError extends TrueupError {
  override readonly name: string = 'BatchError';
  declare readonly cause: TrueupError;
  /** The results of the earlier statements, which have taken effect. Their count is the index of the failed one. */
  readonly results: readonly ExecutionResult[];

  constructor(cause: TrueupError, noun: string, results: readonly ExecutionResult[]) {
    super(cause.code, `${noun} ${results.length + 1} failed: ${cause.message}`, {
      hint: cause.hint,
      position: cause.position,
      cause,
    });
    this.results = results;
  }
}
