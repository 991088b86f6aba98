import type { Subject } from '../../../core/schema/edit.ts';
import { hazard } from '../../../planner/hazard.ts';
import { clientsBreak } from '../hazards.ts';
import type { Context, RuleOf, ViewNode } from '../nodes.ts';
import { withoutUsualOptions } from '../simplify.ts';
import { editStep, operation } from './steps.ts';

function subjectOf({ definition }: ViewNode, { catalog }: Context): Subject {
  return { kind: 'view', object: withoutUsualOptions({ ...definition, renamedFrom: undefined }, catalog.details) };
}

/** The server tracks nothing that depends on a view, and CREATE OR REPLACE can make any change to one. */
export const viewRule: RuleOf<ViewNode> = {
  guarded: true,
  create: (node, context) => [editStep({ action: 'create', subject: subjectOf(node, context) }, context)],

  drop(node, context) {
    const hazards = [clientsBreak(node.identity, 'dropped')];
    return [editStep({ action: 'drop', subject: subjectOf(node, context) }, context, { hazards })];
  },

  replaces: () => false,
  alter({ to, changed }, context) {
    if (changed.length === 0) return [];
    const reads = changed.includes('definer') || changed.includes('security');
    return [
      {
        operations: [operation({ action: 'create', subject: subjectOf(to, context) }, context, { orReplace: true })],
        hazards: reads
          ? [hazard('changes-privileges', to.identity, 'changes whose privileges the view reads with')]
          : [],
      },
    ];
  },
};
