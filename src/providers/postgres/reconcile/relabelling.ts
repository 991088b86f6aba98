import type { Check, Exclusion, ForeignKey, Key, Table } from '../../../core/schema/table.ts';
import type { Indexed } from '../model/parts.ts';
import { foreignKeyClauses } from '../render/constraints.ts';
import { indexShape } from '../render/index-clauses.ts';
import { sameText } from './judge.ts';

interface Named {
  readonly name?: string;
}

export function sameShape(a: Indexed, b: Indexed): boolean {
  return a.kind === b.kind && sameText(indexShape(a), indexShape(b));
}

export function sameKey(a: Key, b: Key): boolean {
  const shape = (object: Key): string => indexShape({ kind: 'unique', table: { name: '' }, object });
  return shape(a) === shape(b);
}

export function sameExclusion(a: Exclusion, b: Exclusion): boolean {
  return sameText(a.sql, b.sql);
}

export function sameCheck(a: Check, b: Check): boolean {
  return sameText(a.sql, b.sql) && !a.postgres?.noInherit === !b.postgres?.noInherit;
}

export function sameForeignKey(a: ForeignKey, b: ForeignKey): boolean {
  return foreignKeyClauses(a) === foreignKeyClauses(b);
}

/**
 * Notices the constraints that differ from a live one only in name, since renaming reads no row. In a family, checks
 * and foreign keys are tied to their copies by name, so there they are replaced.
 */
export function withRenamedConstraints(table: Table, live: Table, isAlone: boolean): Table {
  const names = ({ primaryKey, uniques, exclusions, indexes, checks, foreignKeys }: Table): Set<string | undefined> =>
    new Set([primaryKey ?? [], uniques, exclusions, indexes, checks, foreignKeys].flat().map(({ name }) => name));
  const [wantedNames, foundNames] = [names(table), names(live)];
  if ([...foundNames].every((name) => wantedNames.has(name))) return table;

  const relabelled = <T extends Named>(
    wanted: readonly T[],
    found: readonly T[],
    same: (a: T, b: T) => boolean,
  ): T[] => {
    const going = new Set(found.filter(({ name }) => !wantedNames.has(name)));
    return wanted.map((one) => {
      const old = foundNames.has(one.name) ? undefined : [...going].find((other) => same(one, other));
      return old && going.delete(old) ? { ...one, liveName: old.name } : one;
    });
  };
  const listed = <T>(one: T | undefined): T[] => (one ? [one] : []);
  return {
    ...table,
    primaryKey: relabelled(listed(table.primaryKey), listed(live.primaryKey), sameKey)[0],
    uniques: relabelled(table.uniques, live.uniques, sameKey),
    exclusions: relabelled(table.exclusions, live.exclusions, sameExclusion),
    checks: isAlone ? relabelled(table.checks, live.checks, sameCheck) : table.checks,
    foreignKeys: isAlone ? relabelled(table.foreignKeys, live.foreignKeys, sameForeignKey) : table.foreignKeys,
  };
}
