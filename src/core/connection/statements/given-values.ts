import type { TrueupError } from '../../../support/errors.ts';
import type { VariableValues } from '../../sql/parameters.ts';
import type { HolderSet } from '../../values/holder-set.ts';

/** Values for a statement's variables, by name. Those that it does not use are ignored. */
export type Values = VariableValues;

/** Values as they were when a call was made, since the caller may change them before it has its turn. */
export type GivenValues =
  | { readonly values: Exclude<Values, HolderSet>; readonly set?: undefined; readonly veto?: undefined }
  | { readonly values: HolderSet; readonly set: HolderSet; readonly veto: TrueupError | undefined };

export function captureValues(given: Values = {}): GivenValues {
  if (!isHolderSet(given)) return { values: { ...given } };
  const veto = given.holders.every(({ valid }) => valid) ? given.veto : undefined;
  return { values: given.snapshot(), set: given, veto };
}

/** Not `instanceof`, which would load the class for every program. */
function isHolderSet(values: Values): values is HolderSet {
  return typeof values.addValidator === 'function';
}
