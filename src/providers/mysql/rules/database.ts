import type { DatabaseNode, RuleOf } from '../nodes.ts';
import { editStep } from './steps.ts';

/** The database is there already. Its default counts for what is created later, and no table changes with it. */
export const databaseRule: RuleOf<DatabaseNode> = {
  create: () => [],
  drop: () => [],
  alter({ to }, context) {
    const subject = { kind: 'schema', object: to.definition } as const;
    return [editStep({ action: 'alter', subject, attributes: ['mysql.collation'] }, context, { phase: 'first' })];
  },
};
