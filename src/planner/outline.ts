import { labelOf, type Identity } from '../core/schema/identity.ts';
import { append } from '../support/collections.ts';
import type { Hazard } from './hazard.ts';
import { distinct, type Merged } from './merge.ts';
import { nounOf, type Fact, type SchemaNode } from './node.ts';
import type { AttributeChange, PlannedChange } from './plan.ts';
import type { RenamedNodes } from './renamed-nodes.ts';
import type { Change, PlacedStep, PlanContext } from './rule.ts';

export interface Findings {
  readonly steps: readonly PlacedStep[];
  readonly added: Merged['added'];
  readonly renamed: RenamedNodes;
  readonly unconfirmed: ReadonlySet<string>;
  readonly rowsOf: (table: Identity) => number | undefined;
}

/** The changes as people read them: by object, with the parts of each under it. */
export function outline(context: PlanContext, findings: Findings): PlannedChange[] {
  const { live, desired, changes, renames } = context;
  const oldNames = new Map(
    renames.list.flatMap((rename) => {
      const node = findings.renamed.of(rename)?.[1];
      return node ? [[node.id, rename.subject.object.name] as const] : [];
    }),
  );
  const hazards = hazardsByNode(context, findings);
  const acted = new Set(findings.steps.map(({ change }) => change));
  const shown = ({ id }: SchemaNode): boolean => {
    const change = changes.get(id);
    return oldNames.has(id) || (change !== undefined && (change.action !== 'alter' || acted.has(change)));
  };
  const describe = (node: SchemaNode, parts: readonly SchemaNode[] = []): PlannedChange => {
    const change = changes.get(node.id);
    const rows = node.parent === undefined && live.has(node.id) ? findings.rowsOf(node.identity) : undefined;
    return {
      action: change?.action ?? (oldNames.has(node.id) ? 'rename' : 'alter'),
      kind: nounOf(node),
      name: labelOf(node.identity),
      identity: node.identity,
      ...(oldNames.has(node.id) && { renamedFrom: oldNames.get(node.id) }),
      attributes: change ? attributesOf(change) : [],
      causes: change && 'causes' in change ? change.causes.map(({ identity }) => labelOf(identity)) : [],
      hazards: distinct(hazards.get(node.id) ?? []),
      parts: parts.map((part) => describe(part)),
      ...(rows !== undefined && { rows }),
      ...(findings.unconfirmed.has(node.id) && { unconfirmed: true }),
    };
  };

  const owners = new Map<string, { owner: SchemaNode; parts: SchemaNode[] }>();
  for (const graph of [desired, live]) {
    for (const node of graph.nodes) {
      if ((graph === live && desired.has(node.id)) || !shown(node)) continue;
      const owner = graph.owner(node);
      const entry = owners.get(owner.id) ?? { owner, parts: [] };
      if (owner !== node) entry.parts.push(node);
      owners.set(owner.id, entry);
    }
  }
  return [...owners.values()].map(({ owner, parts }) => describe(owner, parts));
}

function hazardsByNode({ live, desired }: PlanContext, { steps, added, renamed }: Findings): Map<string, Hazard[]> {
  const hazards = new Map<string, Hazard[]>();
  const nodeOf = ({ change, rename }: PlacedStep): SchemaNode | undefined =>
    change ? (change.to ?? change.from) : rename && renamed.of(rename)?.[1];
  for (const step of steps) {
    for (const hazard of step.hazards ?? []) append(hazards, nodeOf(step)?.id ?? '', hazard);
  }
  for (const [step, hazard] of added) {
    const node = nodeOf(step);
    if (node) append(hazards, (desired.has(node.id) ? desired : live).owner(node).id, hazard);
  }
  return hazards;
}

function attributesOf(change: Change): AttributeChange[] {
  if (change.action === 'drop') return [];
  const { from, to } = change;
  const names = change.action === 'create' ? Object.keys(to.facts).filter((name) => to.facts[name]) : change.changed;
  return names.map((name) => ({ name, from: shownFact(from?.facts[name]), to: shownFact(to.facts[name]) }));
}

function shownFact(fact: Fact): string | boolean | undefined {
  return typeof fact === 'object' ? fact.sql : fact;
}
