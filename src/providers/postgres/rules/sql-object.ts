import type { Step } from '../../../planner/step.ts';
import { alterable, changedAttributes } from '../decompose/facts.ts';
import { hazard } from '../hazards.ts';
import { marks } from '../ids.ts';
import type { NodeOf } from '../nodes.ts';
import { nameOf } from '../parts.ts';
import { replaceableInPlace } from '../syntax/routines.ts';
import { isRoutine } from '../syntax/statements.ts';
import { finishPrivileges, ownerHazards } from './privileges.ts';
import { altering, creating, dropping, making, moving, removing, step, type Context, type RuleOf } from './steps.ts';
import { swap } from './swap.ts';

function create(node: NodeOf<'sqlObject'>, context: Context): Step[] {
  const { object } = node.definition;
  const { kind, schema, table } = object;
  const target = { on: kind === 'procedure' ? kind : 'function', ...nameOf(object), arguments: object.arguments };
  return [
    step(creating(node.definition, context), making(node, context), {
      // A trigger or a rule must not see the plan's own writes, nor an event trigger its statements.
      mayRequire: table === undefined ? [] : [marks.rows({ schema, name: table })],
      phase: kind === 'eventTrigger' || kind === 'publication' ? 'last' : undefined,
    }),
    ...(isRoutine(kind) ? finishPrivileges(node, target, context) : []),
  ];
}

function drop(node: NodeOf<'sqlObject'>, context: Context): Step[] {
  const { kind, schema, table } = node.definition.object;
  const isMissed = isRoutine(kind) && !context.desired.has(node.id);
  return [
    step(dropping(node.definition, context), removing(node, context), {
      destroys: [marks.held(node.id)],
      produces: table === undefined ? [] : [marks.ready({ schema, name: table })],
      hazards: isMissed ? [hazard('breaks-clients', node.label, 'queries that call it fail')] : [],
      phase: kind === 'eventTrigger' ? 'first' : undefined,
    }),
  ];
}

export const sqlObjectRule: RuleOf<'sqlObject'> = {
  guarded: true,
  create,
  drop,
  replaces({ from, to, changed, causes }) {
    if (causes.length > 0) return true;
    const { kind } = to.definition.object;
    return (
      changed.includes('definition') &&
      !(
        (kind === 'function' || kind === 'procedure') &&
        replaceableInPlace(from.definition.object, to.definition.object)
      )
    );
  },
  replace: (difference, context) =>
    difference.to.definition.object.kind === 'collation'
      ? swap(difference, create(difference.to, context), context)
      : [...drop(difference.from, context), ...create(difference.to, context)],
  // The server does not notice that what an index holds was computed by the old definition.
  disturbs: ({ from, changed }, { live }) =>
    changed.includes('definition')
      ? live.dependants(from.id).flatMap(({ kind, id }) => (kind === 'index' ? id : []))
      : [],
  alter(difference, context) {
    const { from, to, changed } = difference;
    const attributes = [
      changed.includes('definition') && 'sql',
      ...changedAttributes(from.definition.object, to.definition.object, alterable.sqlObject),
    ];
    return [step(altering(to.definition, attributes, context), moving(difference, context), ownerHazards(difference))];
  },
};
