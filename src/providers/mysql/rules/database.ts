import type { DatabaseNode, RuleOf } from '../nodes.ts';
import { operation } from './steps.ts';

/** The database is there already. Its default counts for what is created later, and no table changes with it. */
export const databaseRule: RuleOf<DatabaseNode> = {
  create: () => [],
  drop: () => [],
  alter: ({ to: { definition } }, context) => [
    {
      operations: [
        operation(
          { action: 'alter', subject: { kind: 'schema', object: definition }, attributes: ['mysql.collation'] },
          context,
        ),
      ],
      phase: 'first',
    },
  ],
};
