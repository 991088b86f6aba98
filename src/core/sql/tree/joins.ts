import type { Source } from './statements.ts';

/**
 * Whether `a, b JOIN c` differs by what is joined first. SQLite goes from left to right, commas included; the other
 * engines do the JOIN first.
 */
export function dependsOnGrouping(source: Source): boolean {
  for (let at = source; at.kind === 'join'; at = at.left) {
    if (at.natural || at.using || at.type === 'right' || at.type === 'full') return true;
  }
  return false;
}
