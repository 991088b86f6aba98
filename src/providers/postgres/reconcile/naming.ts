import { nameConstraints } from '../../../planner/name-constraints.ts';
import type { Sides } from '../../../planner/rule.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { Domain } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { defaultPartName, type TablePart } from '../model/default-names.ts';
import { defaultName } from '../model/names.ts';
import { Families, indexedParts } from '../model/parts.ts';

import { sameCheck, sameExclusion, sameForeignKey, sameKey } from './relabelling.ts';

/** The names that a default one must avoid. As on the server, that is any in the schema, whichever table has it. */
export class TakenNames {
  /** The table or domain that has each. */
  readonly #holders = new Map<string, string>();

  constructor({ live, desired }: Sides) {
    const wanted = Families.of(desired);
    for (const table of live.tables)
      if (wanted.get(table) && !wanted.get(table)?.postgres?.exact) this.#addParts(table, nameKey(table));
    for (const table of desired.tables) this.#addParts(table, '');
    for (const object of relationsOf(desired)) this.add(object, object.name);
    for (const domain of desired.domains) for (const { name } of domain.checks) this.add(domain, name);
  }

  add({ schema }: QualifiedName, name: string | undefined, holder = ''): void {
    if (name !== undefined) this.#holders.set(nameKey({ schema, name }), holder);
  }

  /** What the table itself has now is free, since the plan takes it away unless the spec claims it. */
  has(table: QualifiedName, name: string): boolean {
    const holder = this.#holders.get(nameKey({ schema: table.schema, name }));
    return holder !== undefined && holder !== nameKey(table);
  }

  #addParts(table: Table, holder: string): void {
    for (const { name } of partsOf(table)) this.add(table, name, holder);
  }
}

function partsOf(table: Table): { readonly name?: string }[] {
  return [...indexedParts(table).map(({ object }) => object), ...table.checks, ...table.foreignKeys];
}

function relationsOf({ tables, views, sequences }: Schema): QualifiedName[] {
  return [
    ...tables,
    ...views,
    ...sequences,
    ...views.flatMap(({ schema, indexes = [] }) => indexes.map(({ name }) => ({ schema, name }))),
  ];
}

/**
 * Gives each unnamed constraint of the spec the name of an equal live one, or else the server's default name. In an
 * exact table, only the default name will do.
 */
export function nameParts(sides: Sides): Sides {
  const { live, desired } = sides;
  const isUnnamed = ({ name }: { readonly name?: string }): boolean => name === undefined;
  if (
    !desired.tables.some((table) => partsOf(table).some(isUnnamed)) &&
    !desired.domains.some(({ checks }) => checks.some(isUnnamed))
  )
    return sides;
  const [taken, found, domains] = [new TakenNames(sides), Families.of(live), indexBy(live.domains, nameKey)];
  return {
    live,
    desired: {
      ...desired,
      tables: desired.tables.map((table) =>
        partsOf(table).some(isUnnamed) ? nameTable(table, found.get(table), taken) : table,
      ),
      domains: desired.domains.map((domain) => nameDomain(domain, domains.get(nameKey(domain)), taken)),
    },
  };
}

function nameTable(table: Table, live: Table | undefined, taken: TakenNames): Table {
  const own = new Set(partsOf(table).flatMap(({ name }) => name ?? []));
  const named = <T extends TablePart['object']>(
    kind: TablePart['kind'],
    wanted: readonly T[],
    found: readonly T[] = [],
    same: (a: T, b: T) => boolean,
  ): readonly T[] =>
    nameConstraints(wanted, found, own, {
      same: (object, other) =>
        (!table.postgres?.exact || other.name === defaultPartName({ kind, table, object } as TablePart, table)) &&
        same(object, other),
      defaultName(object, isOwn) {
        // Only a name that an index has must be unique in the schema.
        const isShared = table.postgres?.exact && (kind === 'check' || kind === 'foreignKey');
        const name = defaultPartName(
          { kind, table, object } as TablePart,
          table,
          (one) => isOwn(one) || (!isShared && taken.has(table, one)),
        );
        taken.add(table, name);
        return name;
      },
    });
  const listed = <T>(one: T | undefined): T[] => (one ? [one] : []);
  return {
    ...table,
    primaryKey: named('primaryKey', listed(table.primaryKey), listed(live?.primaryKey), sameKey)[0],
    uniques: named('unique', table.uniques, live?.uniques, sameKey),
    exclusions: named('exclusion', table.exclusions, live?.exclusions, sameExclusion),
    checks: named('check', table.checks, live?.checks, sameCheck),
    foreignKeys: named('foreignKey', table.foreignKeys, live?.foreignKeys, sameForeignKey),
  };
}

function nameDomain(domain: Domain, live: Domain | undefined, taken: TakenNames): Domain {
  const checks = nameConstraints(domain.checks, live?.checks ?? [], new Set(), {
    same: sameCheck,
    defaultName: (_check, isOwn) =>
      defaultName(domain.name, [], 'check', (name) => isOwn(name) || taken.has(domain, name)),
  });
  return { ...domain, checks };
}
