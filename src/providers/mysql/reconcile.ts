import { findTable } from '../../planner/future-rows.ts';
import type { Reconciled, Sides, Surroundings } from '../../planner/rule.ts';
import { counted, shortened } from '../../support/words.ts';
import { capabilitiesOf } from './capabilities.ts';
import { named } from './model/columns.ts';
import type { Details } from './model/details.ts';
import { followMovedColumns } from './reconcile/moved-columns.ts';
import { Judge } from './reconcile/judge.ts';
import { followRenames, nameIndexes, nameOthers, followInDefaults } from './reconcile/names.ts';
import { judgePartitions } from './reconcile/partitions.ts';
import { judgePrograms } from './reconcile/programs.ts';
import { judgeTables } from './reconcile/tables.ts';
import { judgeViews } from './reconcile/views.ts';
import { keepGeneratedKeys } from './reconcile/generated-keys.ts';
import { allIndexes, covers } from './model/indexes.ts';
import { referencedTable, type Index } from '../../core/schema/table.ts';

export async function reconcile(
  given: Sides,
  { catalog, renames, session }: Surroundings<Details>,
): Promise<Reconciled> {
  const { database = '', details } = catalog;
  const capabilities = capabilitiesOf(catalog.server);
  const reading = { database, capabilities, defaultCollations: details?.defaultCollations ?? {} };
  // The database's default is compared only where the spec states it.
  const schemas = details
    ? given.desired.schemas.map(({ name }) => ({ name, mysql: { collation: details.collation } }))
    : given.live.schemas;
  const live = {
    ...given.live,
    schemas,
    tables: given.live.tables.map((table) => followInDefaults(followRenames(table, renames, capabilities), renames)),
  };
  const tables = capabilities.generatesPrimaryKeys
    ? keepGeneratedKeys(given.desired.tables, live)
    : given.desired.tables;
  let sides: Sides = { live, desired: { ...given.desired, tables: nameIndexes(tables, live.tables) } };

  const judge = new Judge(session, details?.readOnly ?? false);
  try {
    sides = await judgeTables(sides, judge, reading);
    sides = await judgePartitions(sides, judge, reading);
    sides = await judgeViews(sides, judge, catalog);
    sides = await judgePrograms(sides, judge, reading);
  } finally {
    await judge.close();
  }
  sides = followMovedColumns(sides, catalog.schema, renames);
  const desired = { ...sides.desired, tables: nameOthers(sides.desired.tables, sides.live.tables, capabilities) };
  const warnings = [
    ...judge.warnings,
    ...conversionWarnings(sides, details?.collation),
    ...(capabilities.restrictsForeignKeys ? looseKeyWarnings({ ...sides, desired }) : []),
  ];
  return { desired, live: sides.live, unconfirmed: judge.unconfirmed, warnings };
}

/** A spec that says nothing of character sets converts tables all the same, which its author may not expect. */
function conversionWarnings({ desired, live }: Sides, inherited: string | undefined): string[] {
  const converted = desired.tables.flatMap((table) => {
    const present = findTable(live, table)?.mysql?.collation;
    return present !== undefined && present !== inherited && table.mysql?.collation === inherited ? table.name : [];
  });
  if (converted.length === 0 || inherited === undefined) return [];
  return [
    `${counted(converted.length, 'table')} (${shortened(converted.join(', '), 80)}) will be converted to ${inherited}, ` +
      "the database's default. To keep a table as it is, give it `mysql: { collation }`.",
  ];
}

/** trueup turns off the setting that would refuse these, so it says what the server would have. */
function looseKeyWarnings({ desired, live }: Sides): string[] {
  return desired.tables.flatMap((table) =>
    table.foreignKeys.flatMap((key) => {
      const parent = findTable(desired, referencedTable(key));
      const targets = key.references.columns ?? [];
      const isWhole = (index: Index): boolean =>
        !!index.unique && index.columns.length === targets.length && covers(index, targets);
      const isNew = !named(findTable(live, table)?.foreignKeys ?? [], key.name);
      if (!parent || !isNew || allIndexes(parent).some(isWhole)) return [];
      return `The foreign key ${table.name}.${key.name} refers to no unique key of ${parent.name}, which MySQL has deprecated.`;
    }),
  );
}
