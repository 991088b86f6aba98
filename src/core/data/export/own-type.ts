import type { Value, ValueType } from '../../values/value-type.ts';
import { inferValueType, tryValue } from '../../values/value.ts';

/** The type to record with a cell whose column does not tell it. In a column of type `any`, text needs none. */
export function ownType(value: Value, columnType: ValueType): ValueType | undefined {
  if (columnType === 'any' ? value === null || typeof value === 'string' : tryValue(value, columnType) !== undefined) {
    return undefined;
  }
  const type = inferValueType(value);
  // An int64 would come back as a bigint.
  return typeof value === 'number' && type === 'int64' ? 'double' : type;
}
