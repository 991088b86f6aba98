import { nameConstraints } from '../../../planner/name-constraints.ts';
import type { Sides } from '../../../planner/rule.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { Domain } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { emptyTable, type Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { defaultPartName } from '../model/default-names.ts';
import { defaultName } from '../model/names.ts';
import { Families, partsOf, type TablePart } from '../model/parts.ts';

import { mapConstraints, sameCheck } from './relabelling.ts';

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
    for (const { object } of partsOf(table)) this.add(table, object.name, holder);
  }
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
  const hasUnnamed = (table: Table): boolean => partsOf(table).some(({ object }) => object.name === undefined);
  const checks = desired.domains.flatMap((domain) => domain.checks);
  if (!desired.tables.some(hasUnnamed) && checks.every(({ name }) => name !== undefined)) return sides;
  const [taken, found, domains] = [new TakenNames(sides), Families.of(live), indexBy(live.domains, nameKey)];
  return {
    live,
    desired: {
      ...desired,
      tables: desired.tables.map((table) =>
        hasUnnamed(table) ? nameTable(table, found.get(table) ?? emptyTable(table), taken) : table,
      ),
      domains: desired.domains.map((domain) => nameDomain(domain, domains.get(nameKey(domain)), taken)),
    },
  };
}

function nameTable(table: Table, live: Table, taken: TakenNames): Table {
  const own = new Set(partsOf(table).flatMap(({ object }) => object.name ?? []));
  const isExact = table.postgres?.exact;
  return mapConstraints(table, live, (kind, wanted, found, same) => {
    const usualName = (object: TablePart['object'], isTaken?: (name: string) => boolean): string =>
      defaultPartName({ kind, table, object } as TablePart, table, isTaken);
    // Only a name that an index has must be unique in the schema.
    const isShared = isExact && (kind === 'check' || kind === 'foreignKey');
    return nameConstraints(wanted, found, own, {
      same: (object, other) => (!isExact || other.name === usualName(object)) && same(object, other),
      defaultName(object, isOwn) {
        const name = usualName(object, (one) => isOwn(one) || (!isShared && taken.has(table, one)));
        taken.add(table, name);
        return name;
      },
    });
  });
}

function nameDomain(domain: Domain, live: Domain | undefined, taken: TakenNames): Domain {
  const checks = nameConstraints(domain.checks, live?.checks ?? [], new Set(), {
    same: sameCheck,
    defaultName: (_check, isOwn) =>
      defaultName(domain.name, [], 'check', (name) => isOwn(name) || taken.has(domain, name)),
  });
  return { ...domain, checks };
}
