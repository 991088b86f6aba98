import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { NodeOf } from '../nodes.ts';
import { PlanFacts } from './plan-facts.ts';
import {
  altering,
  creating,
  dropping,
  createLinks,
  alterLinks,
  dropLinks,
  step,
  type Context,
  type RuleOf,
} from './steps.ts';

function exposure(node: NodeOf<'policy'>, context: Context): Pick<Step, 'hazards'> {
  const change = context.changes.get(node.id);
  const isSame = change && 'changed' in change && change.changed.every((fact) => fact === 'comment');
  const facts = PlanFacts.of(context);
  const isQuiet = isSame ?? (facts.isNew(node.parent) || facts.isDropped(node.parent));
  return {
    hazards: isQuiet ? [] : [hazard('changes-privileges', node.identity, 'changes which rows can be read or written')],
  };
}

export const policyRule: RuleOf<'policy'> = {
  guarded: true,
  create: (node, context) => [
    step(creating(node.definition, context), createLinks(node, context), exposure(node, context)),
  ],
  drop: (node, context) => [
    step(dropping(node.definition, context), dropLinks(node, context), exposure(node, context)),
  ],
  // ALTER POLICY can set an expression, but not take one away.
  replaces: ({ to, changed, causes }) =>
    causes.length > 0 ||
    changed.some(
      (fact) =>
        fact === 'command' || fact === 'restrictive' || ((fact === 'using' || fact === 'check') && !to.facts[fact]),
    ),
  alter: (difference, context) => [
    step(
      altering(difference.to.definition, difference.changed, context),
      alterLinks(difference, context),
      exposure(difference.to, context),
    ),
  ],
};
