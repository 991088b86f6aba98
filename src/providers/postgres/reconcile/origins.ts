// A child table may have a column or a check in its own right, besides inheriting it. No statement takes that right
// away, gives it to one column, or changes the order of the parents.
import { isDeepStrictEqual } from 'node:util';
import { nameKey, nameLabel, type QualifiedName } from '../../../core/schema/common.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import type { Sides } from '../../../planner/rule.ts';
import { inheritedChecks, inheritedColumns, isOwn } from '../model/inheritance.ts';
import { Families } from '../model/parts.ts';
import type { WithOrigins } from '../nodes.ts';
import { paired } from './judge.ts';

/** What the table would have once it was altered in place, and what the spec wants, for each fact in which they differ. */
function mismatches(found: Table, wanted: Table, sides: Sides): [fact: string, inPlace: string, wanted: string][] {
  const [live, desired] = [Families.of(sides.live), Families.of(sides.desired)];
  const parents = desired.parents(wanted);
  const kept = live.parents(found).filter((parent) => parents.some((one) => nameKey(one) === nameKey(parent)));
  const staying = kept.flatMap((parent) => desired.get(parent) ?? []);
  const joined = parents.filter((parent) => !staying.includes(parent));

  const [had, gets, given] = [inheritedColumns(kept), inheritedColumns(staying), inheritedColumns(parents)];
  const shared = wanted.columns.filter(({ name }) => given.has(name));
  const staysOwn = ({ name }: Column): boolean => {
    const column = found.columns.find((one) => one.name === name);
    return column ? isOwn(column) || !had.has(name) : !gets.has(name);
  };

  const checksOf = (families: Families, tables: readonly Table[]): string[] =>
    inheritedChecks(tables.flatMap((one) => [one, ...families.ancestors(one)])).flatMap(({ name }) => name ?? []);
  const [hadChecks, givenChecks] = [checksOf(live, kept), checksOf(desired, parents)];
  const listed = givenChecks.filter((name) => wanted.checks.some((check) => check.name === name));
  const isOwnCheck = (name: string): boolean =>
    hadChecks.includes(name)
      ? found.checks.some((check) => check.name === name && isOwn(check))
      : !checksOf(desired, staying).includes(name);

  const names = (list: readonly QualifiedName[]): string => list.map(nameLabel).join(', ');
  const facts: [string, string, string][] = [
    ['own columns', names(shared.filter(staysOwn)), names(shared.filter(isOwn))],
    [
      'own checks',
      givenChecks.filter((name) => listed.includes(name) || isOwnCheck(name)).join(', '),
      listed.join(', '),
    ],
    ['parents', names([...kept, ...joined]), names(parents)],
  ];
  return facts.filter(([, inPlace, stated]) => inPlace !== stated);
}

/** Marks the children that only a rebuild can make as the spec has them. */
export function withOrigins(sides: Sides): Sides {
  const { live, desired } = sides;
  const isChild = (table: Table): boolean => table.postgres?.inherits !== undefined;
  if (!desired.tables.some(isChild)) return sides;
  const marked = (side: 1 | 2, table: Table, found: Table, wanted: Table): WithOrigins => {
    const facts = isChild(wanted) ? mismatches(found, wanted, sides) : [];
    if (facts.length === 0) return table;
    return { ...table, origins: Object.fromEntries(facts.map((fact) => [fact[0], fact[side] || 'none'])) };
  };
  // To add a check that the table inherits makes it the table's own too.
  const withOwnChecks = (found: Table, wanted: Table): Table => {
    const keepsParents = isDeepStrictEqual(found.postgres?.inherits, wanted.postgres?.inherits);
    return isChild(wanted) && keepsParents ? { ...found, checks: found.checks.filter(isOwn) } : found;
  };
  const liveTable = (found: Table, wanted: Table): Table => marked(1, withOwnChecks(found, wanted), found, wanted);
  const desiredTable = (wanted: Table, found: Table): Table => marked(2, wanted, found, wanted);
  return {
    live: { ...live, tables: paired(live.tables, desired.tables, nameKey, liveTable) },
    desired: { ...desired, tables: paired(desired.tables, live.tables, nameKey, desiredTable) },
  };
}
