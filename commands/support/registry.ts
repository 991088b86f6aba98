import type { CommandClass } from './command.ts';

/** In the order that help lists them. Each loads only when it is run. */
export const commands: Readonly<Record<string, () => Promise<{ default: CommandClass }>>> = {
  init: () => import('../init.ts'),
  plan: () => import('../plan.ts'),
  apply: () => import('../apply.ts'),
  undo: () => import('../undo.ts'),

  inspect: () => import('../inspect.ts'),
  diff: () => import('../diff.ts'),
  snapshot: () => import('../snapshot.ts'),
  validate: () => import('../validate.ts'),
  render: () => import('../render.ts'),
  diagram: () => import('../diagram.ts'),

  run: () => import('../run.ts'),
  describe: () => import('../describe.ts'),
  sql: () => import('../sql.ts'),

  'migrate new': () => import('../migrate/new.ts'),
  'migrate up': () => import('../migrate/up.ts'),
  'migrate down': () => import('../migrate/down.ts'),
  'migrate status': () => import('../migrate/status.ts'),
  'migrate baseline': () => import('../migrate/baseline.ts'),

  'db create': () => import('../db/create.ts'),
  'db drop': () => import('../db/drop.ts'),
  completion: () => import('../completion.ts'),
};
