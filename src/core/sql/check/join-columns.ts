import type { Family } from '../dialect.ts';
import { exactIdentifier } from '../tree/names.ts';
import type { Join } from '../tree/statements.ts';
import { type Column, combine, findColumn, type Offer } from './scope.ts';

/** What a join offers. NATURAL and USING make one column of two, and each engine has its own order for the result. */
export function joinOffer(join: Join, left: Offer, right: Offer, using: readonly string[], family: Family): Offer {
  const both = combine([left, right]);
  const [first, second] = family === 'mysql' && join.type === 'right' ? [right, left] : [left, right];
  const keys = new Set(join.natural ? sharedKeys(left, right) : using);
  if (keys.size === 0 && !join.natural) return both;

  const merged = new Map([...keys].map((key) => [key, mergedColumn(join, left, right, key)]));
  const isMerged = ({ key }: Column): boolean => key !== undefined && keys.has(key);
  const others = ({ columns }: Offer): Column[] => columns.filter((column) => !isMerged(column));
  const inPlace = first.columns.map((column) => merged.get(column.key ?? '') ?? column);
  if (family === 'sqlite' && !first.open) return { ...both, columns: [...inPlace, ...others(second)] };
  const leading = family === 'mysql' && !first.open ? inPlace.filter(isMerged) : merged.values();
  return { ...both, columns: [...leading, ...others(first), ...others(second)] };
}

function sharedKeys(left: Offer, right: Offer): string[] {
  const keysOf = ({ columns }: Offer): string[] => columns.flatMap(({ key, hidden }) => (hidden ? [] : (key ?? [])));
  const onRight = new Set(keysOf(right));
  return keysOf(left).filter((key) => onRight.has(key));
}

function mergedColumn({ type }: Join, left: Offer, right: Offer, key: string): Column {
  const sides = [findColumn([left], key, key), findColumn([right], key, key)];
  const kept = sides[type === 'right' ? 1 : 0];
  const name = kept?.name ?? key;
  return { key, name, origin: type === 'full' ? undefined : kept?.origin, reference: [exactIdentifier(name)] };
}
