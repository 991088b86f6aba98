import type { Step } from '../../../planner/step.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Graph } from '../../../planner/graph.ts';
import { fillsOf } from '../model/fills.ts';
import { ids, type Context, type MysqlNode, type RuleOf, type TriggerNode } from '../nodes.ts';
import { programSql } from '../render/programs.ts';
import { programOf, triggerSlot, type Program } from '../syntax/program.ts';
import { followsDatabase, programOperation, replacementHazards } from './program.ts';
import { clauseStep } from './steps.ts';

export const triggerRule: RuleOf<TriggerNode> = {
  guarded: true,
  create: (node, context) => [
    isSuspended(node.definition, context) ? inTableStep(node, context) : placed('create', node, context),
  ],
  drop(node, context) {
    const { table = '' } = node.definition;
    if (context.changes.get(ids.table(table))?.action === 'drop') return [];
    if (isSuspended(node.definition, context)) return [inTableStep(node, context)];
    return [{ operations: [programOperation('drop', node.definition, context)], releases: [ids.oldShape(table)] }];
  },
  replaces: ({ from, to }, context) =>
    triggerSlot(from.definition) !== triggerSlot(to.definition) || isSuspended(to.definition, context),
  alter(difference, context) {
    const { to } = difference;
    if (settledIn(to.definition, context).includes(to.definition)) return [];
    return [{ ...placed('replace', to, context), hazards: replacementHazards(difference, context) }];
  },
};

export function triggersOn(table: string, graph: Graph<MysqlNode>): SqlObject[] {
  return graph.children(ids.table(table)).flatMap((node) => (node.kind === 'trigger' ? node.definition : []));
}

/** Whether a fill would fire it. The table's own change then drops it, and creates it as the spec has it. */
export function isSuspended(trigger: SqlObject, context: Context): boolean {
  return programOf(trigger)?.firing?.includes('update') === true && fillsOf(trigger.table ?? '', context).size > 0;
}

function inTableStep({ identity, definition }: TriggerNode, context: Context): Step {
  return clauseStep(definition.table ?? '', identity, context, {});
}

function slotOf(trigger: SqlObject, graph: Graph<MysqlNode>): SqlObject[] {
  return triggersOn(trigger.table ?? '', graph).filter((other) => triggerSlot(other) === triggerSlot(trigger));
}

/** Those on the same event that need no step: unchanged, and in the right order among themselves. */
function settledIn(trigger: SqlObject, { live, desired, changes }: Context): SqlObject[] {
  const present = slotOf(trigger, live).map(({ name }) => name);
  let last = -1;
  return slotOf(trigger, desired).filter((other) => {
    const change = changes.get(ids.program(other));
    const place = present.indexOf(other.name);
    const settled =
      place > last &&
      (!change ||
        (change.action === 'alter' &&
          !followsDatabase(change) &&
          change.changed.every((fact) => fact === 'firesAfter')));
    if (settled) last = place;
    return settled;
  });
}

/** Each is put straight after the one before it, and the first ahead of those that stay. */
function placed(action: 'create' | 'replace', node: TriggerNode, context: Context): Step {
  const trigger = node.definition;
  const slot = slotOf(trigger, context.desired);
  const previous = slot[slot.indexOf(trigger) - 1];
  const [next] = settledIn(trigger, context);
  const order: Program['order'] = previous
    ? { side: 'follows', trigger: previous.name }
    : next && { side: 'precedes', trigger: next.name };
  const program = slotOf(trigger, context.live).length > 0 && programOf(trigger);
  return {
    operations: [
      programOperation(action, program ? { ...trigger, sql: programSql({ ...program, order }) } : trigger, context),
    ],
    requires: [
      ...context.desired.dependencies(node),
      ...(node.mentions ?? []),
      ...(previous ? [ids.program(previous)] : []),
    ],
  };
}
