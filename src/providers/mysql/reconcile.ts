import type { Reconciled, Sides, Surroundings } from '../../planner/rule.ts';
import { capabilitiesOf } from './capabilities.ts';
import type { Details } from './details.ts';
import { refuseBrokenViews } from './reconcile/broken-views.ts';
import { Judge } from './reconcile/judge.ts';
import { followRenames, nameIndexes, nameOthers } from './reconcile/names.ts';
import { judgePartitions } from './reconcile/partitions.ts';
import { judgePrograms } from './reconcile/programs.ts';
import { judgeTables } from './reconcile/tables.ts';
import { judgeViews } from './reconcile/views.ts';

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
    tables: given.live.tables.map((table) => followRenames(table, renames, capabilities)),
  };
  let sides: Sides = { live, desired: { ...given.desired, tables: nameIndexes(given.desired.tables, live.tables) } };

  const judge = new Judge(session, details?.readOnly ?? false);
  try {
    sides = await judgeTables(sides, judge, reading);
    sides = await judgePartitions(sides, judge, reading);
    sides = await judgeViews(sides, judge, catalog);
    sides = await judgePrograms(sides, judge, reading);
  } finally {
    await judge.close();
  }
  refuseBrokenViews(sides, catalog.schema, renames);
  const desired = { ...sides.desired, tables: nameOthers(sides.desired.tables, sides.live.tables, capabilities) };
  return { desired, live: sides.live, unconfirmed: judge.unconfirmed, warnings: judge.warnings };
}
