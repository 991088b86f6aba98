import type { ConversionRules } from '../../planner/rule.ts';
import { baseOf } from './checks/conversion.ts';
import { checkDoubt } from './checks/rows.ts';
import { hasReplacedType } from './rules/column-type.ts';
import type { Context } from './rules/steps.ts';
import { serialTypes } from './types.ts';

export const conversions: ConversionRules<Context> = {
  isRetyped(old, column, context) {
    if (old.type !== column.type || hasReplacedType({ ...old, collation: undefined }, context)) return true;
    // A composite type that loses attributes is replaced if a column has a `using` for it.
    const { attributes: had = [] } = baseOf(old.type, context.schemas.live);
    const { attributes: kept = [] } = baseOf(column.type, context.schemas.desired);
    return had.some(({ name }) => !kept.some((attribute) => attribute.name === name));
  },
  isOfType: (column, type) => column.type === (serialTypes.get(type) ?? type),
  checkDoubt,
};
