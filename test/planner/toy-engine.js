import { ServerOperation } from '../../src/core/operation/server-operation.ts';
import { makePlan } from '../../src/planner/planner.ts';
import { emptyCatalog } from '../../src/core/schema/catalog.ts';

const server = { provider: 'postgres' };

export const say = (text) => new ServerOperation('RUN_SQL').set('/SQL_P/SQL', text);

const stepFor = (verb, node) => [{ operations: [say(`${verb} ${node.id}`)], group: node.group, ...node[verb] }];

export const plainRule = {
  create: (node) => stepFor('create', node),
  drop: (node) => stepFor('drop', node),
  alter: ({ to }) => stepFor('alter', to),
};

/** Plans between two lists of bare nodes, to show what the planner does with any engine's. A group's steps join with `+`. */
export function planNodes(live, desired, { rules = {}, unmanaged = [] } = {}) {
  const fill = (node) => {
    const [name, table] = node.id.split('.').toReversed();
    return { kind: 'thing', identity: { kind: 'thing', table, name }, facts: {}, ...node };
  };
  const textOf = ({ operations }) => operations[0].text('/SQL_P/SQL');
  const catalog = { ...emptyCatalog(server), unmanaged };
  return makePlan({
    desired: catalog.schema,
    catalog,
    target: { server, render: (operations) => [textOf({ operations })] },
    planning: {
      resolve: (schema) => schema,
      reconcile: async (sides) => sides,
      // Its nodes come from no schema, so equal schemas prove nothing.
      needsRepair: () => true,
      decompose: (_, side) => (side === 'live' ? live : desired).map(fill),
      rules: { thing: plainRule, ...rules },
      merge: (steps) => [{ operations: [say(steps.map(textOf).join(' + '))] }],
      clients: { fillsItself: () => false },
    },
  });
}

export async function stepsBetween(live, desired, options) {
  return (await planNodes(live, desired, options)).steps.flatMap((step) => step.sql);
}
