import type { QualifiedName } from '../../../core/schema/common.ts';
import type { UserType } from '../../../core/schema/objects.ts';
import { nameOfParts, partsOfName, splitAtCommas, tokensOf } from '../syntax.ts';

/** The multirange type that the server makes along with a range type. */
export function multirangeOf({ schema, name, range }: UserType, defaultSchema?: string): QualifiedName | undefined {
  if (range === undefined) return undefined;
  const stated = splitAtCommas(tokensOf(range)).find(([option]) => option?.keyword === 'MULTIRANGE_TYPE_NAME');
  if (stated) return nameOfParts(partsOfName(stated.slice(2)), defaultSchema);
  return { schema, name: name.includes('range') ? name.replace('range', 'multirange') : `${name}_multirange` };
}
