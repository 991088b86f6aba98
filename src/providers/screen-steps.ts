import { dialectOf } from '../core/sql/dialect.ts';
import { Script, type ScriptStatement } from '../core/sql/script.ts';
import type { Stage } from '../executor/job.ts';
import type { PlanStep } from '../planner/plan.ts';
import { groupBy } from '../support/collections.ts';
import { loadScratch } from './registry.ts';
import type { ScratchDatabase } from './scratch-database.ts';
import type { Loader, Verdict } from './scratch.ts';
import { sqlScript } from './sql-script.ts';

/** A scratch database has no users and no rows, so there is nothing to guard. */
export const onScratch: readonly Stage[] = ['gate', 'lock', 'vetting', 'row-checks'];

export interface ScreenedStep {
  readonly step: PlanStep;
  readonly verdicts: readonly (readonly [ScriptStatement, Verdict])[];
}

/** Has the engine judge which statements of a document's steps would stay inside a scratch database. */
export async function screenSteps(
  { scratch: { session }, database }: ScratchDatabase,
  steps: readonly PlanStep[],
): Promise<{ loader: Loader; screened: ScreenedStep[] }> {
  const { server } = session;
  const files = await Promise.all(
    steps.map(async (step) => ({ name: '', text: await sqlScript([step], server), step })),
  );
  const script = new Script(files, dialectOf(server.provider));
  const statementsOf = groupBy(script.statements, ({ file }) => file);
  const loader = await (await loadScratch(server.provider)).loader(session, script, { database });
  const screened = files.map((file) => ({
    step: file.step,
    verdicts: (statementsOf.get(file) ?? []).map((statement) => [statement, loader.judge(statement)] as const),
  }));
  return { loader, screened };
}
