import type { Plan } from '../planner/plan.ts';

/** The plan for programs. Within a version, fields are only ever added. */
export function planAsJson({ server, changes, steps, hazards, obstacles, warnings, hints }: Plan): string {
  const document = {
    version: 1,
    provider: server.provider,
    empty: steps.length + obstacles.length === 0,
    changes,
    steps: steps.map(({ sql, transaction, hazards }) => ({ sql, transaction, hazards })),
    hazards,
    obstacles,
    warnings,
    hints,
  };
  return `${JSON.stringify(document, undefined, 2)}\n`;
}
