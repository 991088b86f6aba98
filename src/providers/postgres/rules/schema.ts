import { hazard } from '../../../planner/hazard.ts';
import { changedAttributes } from '../decompose/facts.ts';
import { marks } from '../model/ids.ts';
import { builtInPrivileges } from '../model/privileges.ts';
import { finishPrivileges, ownerHazards } from './privileges.ts';
import { altering, creating, dropping } from './operations.ts';
import { createLinks, alterLinks, dropLinks, step, type RuleOf } from './steps.ts';

export const schemaRule: RuleOf<'schema'> = {
  create(node, context) {
    const { name } = node.definition.object;
    const operation = creating(node.definition, context, { ifNotExists: name === 'public' });
    const target = { on: 'schema', name };
    // Only the `public` that comes with a database is open to everyone, so one that is made later must be opened.
    const privileges = context.catalog.details
      ? builtInPrivileges(target, 'public', undefined, context.catalog.server)
      : [];
    const opening =
      privileges.length > 0 && creating({ kind: 'grant', object: { ...target, to: 'public', privileges } }, context);
    return [
      step([operation, opening], createLinks(node, context), { phase: 'first' }),
      ...finishPrivileges(node, target, context),
    ];
  },
  drop: (node, context) => [step(dropping(node.definition, context), dropLinks(node, context))],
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
  create: (node, context) => [step(creating(node.definition, context), createLinks(node, context), { phase: 'first' })],
  drop: (node, context) => [
    step(dropping(node.definition, context), dropLinks(node, context), {
      phase: 'last',
      destroys: [marks.held(node.id)],
      hazards: [hazard('breaks-clients', node.identity, 'drops the extension, with all that it provides')],
    }),
  ],
  replaces: () => false,
  alter: (difference, context) => [
    step(altering(difference.to.definition, difference.changed, context), alterLinks(difference, context), {
      phase: 'first',
    }),
  ],
};
