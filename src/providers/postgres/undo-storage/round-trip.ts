import type { PlacedColumn, RoundTrip } from '../../undo-storage.ts';
import { baseOf, converted, isBinaryCoercible, type Base } from '../checks/conversion.ts';
import { integerLimits, isText, unlimited, writeType } from '../types.ts';

/** What these become depends on the session, and the undo's may be another. */
const dependsOnSettings = /^(?:timestamptz|timetz|money)$/;

export function roundTrip(old: PlacedColumn, wanted: PlacedColumn): RoundTrip {
  const [fromType, toType] = [old.column.type, wanted.column.type];
  const [from, to] = [baseOf(fromType, old.schema), baseOf(toType, wanted.schema)];
  const both = (test: (type: Base) => boolean): boolean => from.array === to.array && test(from) && test(to);
  const sameFields = JSON.stringify(from.attributes) === JSON.stringify(to.attributes);
  const keepsBytes =
    from.builtin === to.builtin && sameFields && isBinaryCoercible(from, { ...to, constrained: false });
  if (keepsBytes || both(isInteger) || both(isUnpaddedText)) return 'same';
  // The old type decides how such a value is spelled, and the plan's checks see to it that it stays the same value.
  const hasOneSpelling = isInteger(from) || (from.builtin === 'numeric' && from.modifiers.length > 0);
  const holdsIt = isInteger(to) || to.builtin === 'numeric' || isUnpaddedText(to);
  if (from.array === to.array && hasOneSpelling && holdsIt) return 'exact';
  if (!both(({ builtin }) => builtin !== undefined && !dependsOnSettings.test(builtin))) return { unless: 'TRUE' };
  const schemas = { live: old.schema, desired: wanted.schema };
  const there = converted('value', writeType(from), writeType(to), schemas);
  const back = converted(there, writeType(to), writeType(unlimited(from)), schemas);
  return { unless: `${back}::text <> value::text COLLATE "C"` };
}

function isInteger({ builtin = '' }: Base): boolean {
  return integerLimits.has(builtin);
}

function isUnpaddedText(type: Base): boolean {
  return type.labels !== undefined || (isText(type) && type.builtin !== 'char' && type.builtin !== 'bpchar');
}
