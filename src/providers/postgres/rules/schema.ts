import { hazard } from '../../../planner/hazard.ts';
import { changedAttributes } from '../decompose/facts.ts';
import { marks } from '../model/ids.ts';
import { builtInPrivileges } from '../model/privileges.ts';
import { finishPrivileges } from './privileges.ts';
import { altering, creating } from './operations.ts';
import { alterStep, createLinks, createStep, dropStep, ownerRisk, step, type RuleOf } from './steps.ts';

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
  drop: (node, context) => [dropStep(node, context)],
  alter(difference, context) {
    const { from, to } = difference;
    const attributes = changedAttributes(from.definition.object, to.definition.object);
    return [step(altering(to.definition, attributes, context), ownerRisk(difference))];
  },
};

/** Nothing in a text says which extension it needs, so extensions come before all else. */
export const extensionRule: RuleOf<'extension'> = {
  guarded: true,
  create: (node, context) => [createStep(node, context, { phase: 'first' })],
  drop: (node, context) => [
    dropStep(node, context, {
      phase: 'last',
      destroys: [marks.held(node.id)],
      hazards: [hazard('breaks-clients', node.identity, 'drops the extension, with all that it provides')],
    }),
  ],
  replaces: () => false,
  alter: (difference, context) => [alterStep(difference, difference.changed, context, { phase: 'first' })],
};
