import { checkRows } from '../executor/pipeline.ts';
import type { Plan } from '../planner/plan.ts';
import { RefusalError } from '../support/errors.ts';
import { counted } from '../support/words.ts';
import type { Database } from '../providers/database.ts';

/** The plan, with an obstacle for the rows that its checks find. It changes nothing, and blocks no writer. */
export async function withDataChecked(database: Database, plan: Plan): Promise<Plan> {
  const checks = plan.steps.flatMap((step) => step.checks);
  if (checks.length === 0) return plan;
  const later = checks.filter(({ at, repeats }) => at === 'step' && !repeats).length;
  const hints = later > 0 ? [`${counted(later, 'more check')} can be made only while the plan runs.`] : [];
  try {
    await checkRows(database, plan.steps);
    return { ...plan, hints: [...plan.hints, ...hints] };
  } catch (error) {
    if (!(error instanceof RefusalError)) throw error;
    const { code, hint, findings } = error;
    const message = findings.map((finding) => finding.message).join('\n') || error.message;
    const queries = database.session.showsValues ? undefined : findings.flatMap(({ query }) => query ?? []);
    return { ...plan, obstacles: [...plan.obstacles, { code, message, hint, ...(queries && { queries }) }] };
  }
}
