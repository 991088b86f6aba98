import type { ConstraintKind } from '../../../core/schema/operations/constraints.ts';
import type { Check, ForeignKey, Key, Table } from '../../../core/schema/table.ts';
import { partsOf, type Indexed, type TablePart } from '../model/parts.ts';
import { foreignKeyClauses } from '../render/constraints.ts';
import { indexShape } from '../render/index-clauses.ts';
import { sameText } from './judge.ts';

/** Gives the spec's constraints of one kind. `same` tells whether two say the same, names aside. */
type ConstraintMap = <T extends TablePart['object']>(
  kind: ConstraintKind,
  wanted: readonly T[],
  found: readonly T[],
  same: (a: T, b: T) => boolean,
) => readonly T[];

/** The table, with each kind of constraint as `map` gives it. */
export function mapConstraints(table: Table, live: Table, map: ConstraintMap): Table {
  const keyOf = ({ primaryKey }: Table): Key[] => (primaryKey ? [primaryKey] : []);
  return {
    ...table,
    primaryKey: map('primaryKey', keyOf(table), keyOf(live), sameKey)[0],
    uniques: map('unique', table.uniques, live.uniques, sameKey),
    exclusions: map('exclusion', table.exclusions, live.exclusions, (a, b) => sameText(a.sql, b.sql)),
    checks: map('check', table.checks, live.checks, sameCheck),
    foreignKeys: map('foreignKey', table.foreignKeys, live.foreignKeys, sameForeignKey),
  };
}

export function sameShape(a: Indexed, b: Indexed): boolean {
  return a.kind === b.kind && sameText(indexShape(a), indexShape(b));
}

function sameKey(a: Key, b: Key): boolean {
  const shape = (object: Key): string => indexShape({ kind: 'unique', table: { name: '' }, object });
  return shape(a) === shape(b);
}

export function sameCheck(a: Check, b: Check): boolean {
  return sameText(a.sql, b.sql) && !a.postgres?.noInherit === !b.postgres?.noInherit;
}

function sameForeignKey(a: ForeignKey, b: ForeignKey): boolean {
  return foreignKeyClauses(a) === foreignKeyClauses(b);
}

/**
 * Notices the constraints that differ from a live one only in name, since renaming reads no row. In a family, checks
 * and foreign keys are tied to their copies by name, so there they are replaced.
 */
export function withRenamedConstraints(table: Table, live: Table, isAlone: boolean): Table {
  const names = (of: Table): Set<string | undefined> => new Set(partsOf(of).map(({ object }) => object.name));
  const [wantedNames, foundNames] = [names(table), names(live)];
  if ([...foundNames].every((name) => wantedNames.has(name))) return table;

  return mapConstraints(table, live, (kind, wanted, found, same) => {
    if (!isAlone && (kind === 'check' || kind === 'foreignKey')) return wanted;
    const going = new Set(found.filter(({ name }) => !wantedNames.has(name)));
    return wanted.map((one) => {
      const old = foundNames.has(one.name) ? undefined : [...going].find((other) => same(one, other));
      return old && going.delete(old) ? { ...one, liveName: old.name } : one;
    });
  });
}
