import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { hazard, type Hazard } from '../../../planner/hazard.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { clientsBreak } from '../hazards.ts';
import type { Context, DifferenceOf, ProgramNode, RuleOf, TriggerNode } from '../nodes.ts';
import { withoutUsualOptions } from '../simplify.ts';
import { operation } from './steps.ts';

export function programOperation(
  action: 'create' | 'replace' | 'drop',
  program: SqlObject,
  context: Context,
): ServerOperation {
  const subject = { kind: 'sqlObject', object: withoutUsualOptions(program, context.catalog.details) } as const;
  return operation(
    action === 'replace' ? { action: 'alter', subject, attributes: ['sql'] } : { action, subject },
    context,
  );
}

export function replacementHazards(
  { to, changed }: DifferenceOf<ProgramNode | TriggerNode>,
  { target }: Context,
): Hazard[] {
  const { kind } = to.definition;
  const isRoutine = kind === 'function' || kind === 'procedure';
  const losesGrants = isRoutine && !capabilitiesOf(target.server).replacesPrograms;
  return [
    ...(changed.includes('definer')
      ? [hazard('changes-privileges', to.identity, 'changes the account that it runs as')]
      : []),
    ...(losesGrants
      ? [hazard('changes-privileges', to.identity, `drops and creates the ${kind}, which revokes the grants on it`)]
      : []),
  ];
}

/** Whether it must be created again to take the database's new character set. */
export function followsDatabase({ causes }: Pick<DifferenceOf<ProgramNode>, 'causes'>): boolean {
  return causes.some(({ kind }) => kind === 'database');
}

export const programRule: RuleOf<ProgramNode> = {
  guarded: true,
  create: ({ definition }, context) => [{ operations: [programOperation('create', definition, context)] }],
  drop: ({ identity, definition }, context) => [
    {
      operations: [programOperation('drop', definition, context)],
      hazards: definition.kind === 'event' ? [] : [clientsBreak(identity, 'dropped')],
    },
  ],
  replaces: () => false,
  alter(difference, context) {
    if (difference.changed.length === 0 && !followsDatabase(difference)) return [];
    const operations = [programOperation('replace', difference.to.definition, context)];
    return [{ operations, hazards: replacementHazards(difference, context) }];
  },
};
