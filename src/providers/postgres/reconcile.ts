import type { Schema } from '../../core/schema/schema.ts';
import type { Reconciled, Sides, Surroundings } from '../../planner/rule.ts';
import type { Details } from './catalog.ts';
import { listedIn, listedKinds } from './kinds.ts';
import { followRenames, withoutInherited } from './reconcile/families.ts';
import { withFilteredFamilies } from './reconcile/filtered.ts';
import { withHiddenNames } from './reconcile/hidden.ts';
import { Judge } from './reconcile/judge.ts';
import { nameParts } from './reconcile/naming.ts';
import { judgeObjects } from './reconcile/objects.ts';
import { withOrigins } from './reconcile/origins.ts';
import { withPartitionIndexes } from './reconcile/partition-indexes.ts';
import { withPlacement } from './reconcile/placement.ts';
import { judgeTables } from './reconcile/tables.ts';
import { keepUnstated } from './reconcile/unstated.ts';

/**
 * Where a live text means what the spec's does, it is replaced by the spec's. Whatever the plan then has to recreate is
 * recreated as the spec wrote it, without the casts that the server added for the old types.
 */
export async function reconcile(sides: Sides, surroundings: Surroundings<Details>): Promise<Reconciled> {
  const { catalog, renames, spec, filter, session } = surroundings;
  let { desired } = sides;
  for (const listed of listedKinds.filter(({ section }) => desired[section])) {
    const objects = await listed.complete?.(listedIn(desired, listed), listedIn(sides.live, listed), surroundings);
    if (objects) desired = { ...desired, [listed.section]: objects };
  }
  let live = followRenames(sides.live, renames);
  desired = withFilteredFamilies({ live, desired }, filter);
  if (isComplete(spec)) ({ live, desired } = withOrigins({ live, desired }));
  live = withoutInherited(live, desired);
  const judge = new Judge();
  const compare = (): Sides => {
    const tables = judgeTables({ live, desired }, judge, catalog);
    return judgeObjects({ live: { ...live, tables }, desired }, judge, catalog.server);
  };
  // The first pass gathers the questions for the server, and the second has the answers.
  let judged = compare();
  if (await judge.ask(session)) judged = compare();
  const placed = withPlacement(withPartitionIndexes(nameParts(judged), filter), catalog.details?.placement);
  const completed = keepUnstated(placed, catalog, isComplete(spec));
  return { ...completed, desired: await withHiddenNames(completed, session), unconfirmed: judge.unconfirmed };
}

/**
 * Whether the spec has the lists of text search objects, as `inspect` writes it. Only then does its silence about a
 * grant on an extension's object, or a child's own copy of a column, mean that there is none. The specs of the first
 * release have neither list, and must go on planning as empty.
 */
function isComplete({ textSearchDictionaries, textSearchConfigurations }: Schema): boolean {
  return textSearchDictionaries !== undefined && textSearchConfigurations !== undefined;
}
