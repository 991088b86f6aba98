import type { ServerInfo } from '../../../support/engines.ts';
import { TrueupError } from '../../../support/errors.ts';
import { serverTitle } from '../capabilities.ts';

/** For a spec. `subject` is such as `The index orders.by_code`, and `feature` such as `partial indexes`. */
export function unsupportedFeature(server: ServerInfo, subject: string, feature: string): TrueupError {
  return new TrueupError('unsupported-feature', `${subject} needs ${feature}, which ${serverTitle(server)} lacks.`, {
    hint: 'Remove that from the spec.',
  });
}

/** For an operation. `what` is such as `create an extension`. */
export function unsupportedOperation(server: ServerInfo, what: string, hint?: string): TrueupError {
  return new TrueupError('unsupported-operation', `${serverTitle(server)} cannot ${what}.`, { hint });
}
