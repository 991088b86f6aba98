import { changedAttributes } from '../decompose/facts.ts';
import { builtInPrivileges } from '../model/privileges.ts';
import { finishPrivileges } from './privileges.ts';
import { altering, creating } from './operations.ts';
import { createLinks, dropStep, ownerRisk, step, type RuleOf } from './steps.ts';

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
