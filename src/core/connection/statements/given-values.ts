import type { TrueupError } from '../../../support/errors.ts';
import type { HolderSet } from '../../values/holder-set.ts';
import type { Holder } from '../../values/holder.ts';
import type { ValueInput } from '../../values/value-type.ts';

type ValueRecord = Readonly<Record<string, ValueInput | undefined>>;

/** Values for a statement's variables, by name. Those that it does not use are ignored. */
export type Values = HolderSet | ValueRecord;

/** Values as they were when a call was made, since the caller may change them before it has its turn. */
export type GivenValues =
  | { readonly set?: undefined; readonly record: ValueRecord }
  | {
      readonly set: HolderSet;
      readonly holders: readonly Pick<Holder, 'id' | 'type' | 'value' | 'default' | 'error'>[];
      readonly veto: TrueupError | undefined;
    };

export function captureValues(values: Values = {}): GivenValues {
  if (!isHolderSet(values)) return { record: { ...values } };
  const holders = values.holders.map(({ id, type, value, default: preset, error }) => {
    return { id, type, value, default: preset, error };
  });
  return { set: values, holders, veto: holders.some(({ error }) => error) ? undefined : values.veto };
}

/** Not `instanceof`, which would load the class for every program. */
function isHolderSet(values: Values): values is HolderSet {
  return typeof values.addValidator === 'function';
}
