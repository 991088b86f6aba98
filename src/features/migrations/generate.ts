import { identify, uniqueNameOf, type Identity } from '../../core/schema/identity.ts';
import { BodyWatch } from '../../executor/body-watch.ts';
import { refuseObstacles } from '../../executor/gate.ts';
import { listSteps } from '../../executor/failure.ts';
import { convertedColumns, isEmptyPlan, type Plan } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { findRenames, type Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';
import { describeCatalog } from '../inspect.ts';
import { type PlanOptions, planSchema } from '../plan.ts';
import type { ScratchDatabase } from '../../providers/scratch-database.ts';
import { changesRows } from '../recovery/row-steps.ts';
import type { Direction } from './folder.ts';
import { withFormerRows } from './former-rows.ts';
import { partsOfRebuiltTables } from './rebuilt-tables.ts';
import { replay } from './replay.ts';
import { withRenamesUndone } from './reversal.ts';
import { migrationText } from './steps.ts';

export interface Generated {
  readonly plan: Plan;
  /** Neither if there is nothing to do; no `down` if the change cannot be taken back. */
  readonly texts: Partial<Record<Direction, string>>;
  readonly warnings: readonly string[];
}

/** Plans from what the scratch database holds to `desired`, and back. Each text is tried there before it is returned. */
export async function generateMigration(
  scratchDatabase: ScratchDatabase,
  desired: Schema,
  options: PlanOptions = {},
): Promise<Generated> {
  const { scratch } = scratchDatabase;
  const before = await scratch.metaStore.update();
  const plan = await planSchema(scratch, desired, options);
  if (isEmptyPlan(plan)) return { plan, texts: {}, warnings: [] };
  const former = await withFormerRows(formerSchema(before, desired, scratch, options), desired, plan, scratch);
  const shown = await new BodyWatch(scratch).assess(plan);
  const up = await tried(scratchDatabase, plan, desired, options, []);

  const warnings = downWarnings(plan, former);
  try {
    const down = await tried(scratchDatabase, await planSchema(scratch, former, options), former, options, warnings);
    return { plan: shown, texts: { up, down }, warnings: [...doubtWarnings(plan), ...warnings] };
  } catch (error) {
    if (!(error instanceof TrueupError)) throw error;
    return {
      plan: shown,
      texts: { up },
      warnings: [...doubtWarnings(plan), `No down file could be written, so write one by hand. ${error.message}`],
    };
  }
}

async function tried(
  scratchDatabase: ScratchDatabase,
  plan: Plan,
  goal: Schema,
  options: PlanOptions,
  notes: readonly string[],
): Promise<string> {
  refuseObstacles(plan.obstacles);
  const { metaStore, provider } = scratchDatabase.scratch;
  const start = await metaStore.update();
  const text = await migrationText(
    plan,
    notes,
    partsOfRebuiltTables(plan, start.schema, renamesTo(goal, start, provider)),
  );
  await replay(scratchDatabase, { path: 'The new migration', format: 'yaml', text });
  const { steps } = await planSchema(scratchDatabase.scratch, goal, options);
  if (steps.length === 0) return text;
  throw new TrueupError('not-converged', `The new migration would leave this to do:\n${listSteps(steps, 300)}`, {
    hint: 'Compare these objects in the spec with what `trueup inspect` writes for them.',
  });
}

/** Grants and owners are restored only if the spec manages them: otherwise they are the scratch database's own. */
function formerSchema(before: Catalog, desired: Schema, { provider }: Database, options: PlanOptions): Schema {
  const owners = /"(?:owner|definer)":/.test(JSON.stringify(desired));
  const { schema } = describeCatalog(
    before,
    provider,
    { ...options, grants: desired.grants !== undefined, owners },
    desired,
  );
  return withRenamesUndone(schema, renamesTo(desired, before, provider));
}

function renamesTo(goal: Schema, start: Catalog, { planning }: Database['provider']): Renames {
  return findRenames(planning.resolve(goal, start), start.schema);
}

/** The scratch database has no rows to settle a doubt, and the hint is easier to mend now than when a migration is refused. */
function doubtWarnings({ steps }: Plan): string[] {
  const doubts = steps.flatMap(({ checks }) => checks).filter(({ code }) => code === 'using-in-doubt');
  const advice =
    'so a database whose rows leave a doubt will refuse this migration. To avoid that, mend the spec and make the migration again.';
  return [...new Set(doubts.map(({ refusal, remedy }) => `${refusal}, ${advice} ${remedy}`))];
}

/** A down file restores structure. These are the values that it cannot. */
function downWarnings({ hazards, changes }: Plan, former: Schema): string[] {
  const restored = new Set(
    former.tables.flatMap(({ schema, name, renamedFrom = name, rows }) =>
      rows ? uniqueNameOf(identify('table', { schema, name: renamedFrom })) : [],
    ),
  );
  const staysChanged = ({ identity }: { readonly identity: Identity }): boolean =>
    !restored.has(uniqueNameOf(identity));
  return [
    ...hazards
      .filter((hazard) => hazard.kind === 'data-loss' && staysChanged(hazard))
      .map(({ object }) => `Reverting cannot bring back what ${object} held.`),
    ...changes
      .filter((change) => change.action !== 'create' && staysChanged(change) && changesRows(change))
      .map(({ name }) => `Reverting leaves the rows of ${name} as this migration writes them.`),
    ...convertedColumns({ changes }).map(
      ({ name }) => `Reverting restores the type of ${name}, but does not undo its "using".`,
    ),
  ];
}
