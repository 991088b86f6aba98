import { changedAttributes } from '../decompose/facts.ts';
import { hazard } from '../hazards.ts';
import { marks } from '../ids.ts';
import { finishPrivileges, ownerHazards } from './privileges.ts';
import { altering, creating, dropping, making, moving, removing, step, type RuleOf } from './steps.ts';

export const schemaRule: RuleOf<'schema'> = {
  create(node, context) {
    const { name } = node.definition.object;
    const operation = creating(node.definition, context, { ifNotExists: name === 'public' });
    return [
      step(operation, making(node, context), { phase: 'first' }),
      ...finishPrivileges(node, { on: 'schema', name }, context),
    ];
  },
  drop: (node, context) => [step(dropping(node.definition, context), removing(node, context))],
  alter: (difference, context) => [
    step(
      altering(
        difference.to.definition,
        changedAttributes(difference.from.definition.object, difference.to.definition.object),
        context,
      ),
      ownerHazards(difference),
    ),
  ],
};

/** Nothing in a text says which extension it needs, so extensions come before all else. */
export const extensionRule: RuleOf<'extension'> = {
  guarded: true,
  create: (node, context) => [step(creating(node.definition, context), making(node, context), { phase: 'first' })],
  drop: (node, context) => [
    step(dropping(node.definition, context), removing(node, context), {
      phase: 'last',
      destroys: [marks.held(node.id)],
      hazards: [hazard('breaks-clients', node.label, 'drops the extension, with all that it provides')],
    }),
  ],
  replaces: () => false,
  alter: (difference, context) => [
    step(altering(difference.to.definition, difference.changed, context), moving(difference, context), {
      phase: 'first',
    }),
  ],
};
