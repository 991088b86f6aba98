import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { identify, identifyPart, type Identity } from '../../core/schema/identity.ts';
import type { Table } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { changesOf, type Change } from '../../planner/bodies/changes.ts';
import { tableHazards } from '../../planner/client-hazards.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { identifyWritten, type Effect } from '../../planner/sql-effects/effect.ts';
import type { Database } from '../../providers/database.ts';

type Finding = readonly [step: PlanStep, hazard: Hazard];
type TableEffect = Extract<Effect, { kind: 'column' | 'add-key' | 'drop-key' }>;

/**
 * Adds `breaks-clients` to steps as they were written. It goes by what they leave at their end, so a view that is
 * dropped and created again has none, and nor has a required column that gets its default in the next statement.
 */
export async function withClientHazards(
  steps: readonly PlanStep[],
  database: Database,
  readCatalog: () => Promise<Catalog>,
): Promise<PlanStep[]> {
  const written = steps.filter(({ stored }) => !stored);
  const findings = [...(await lostNames(written, database)), ...(await tightened(written, database, readCatalog))];
  return steps.map((step) => {
    const isKnown = (one: Hazard): boolean =>
      step.hazards.some(({ kind, object }) => kind === one.kind && object === one.object);
    const added = findings.flatMap(([cause, one]) => (cause === step && !isKnown(one) ? one : []));
    return added.length > 0 ? { ...step, hazards: [...step.hazards, ...added] } : step;
  });
}

async function lostNames(steps: readonly PlanStep[], { execution, target }: Database): Promise<Finding[]> {
  if (steps.length === 0) return [];
  const rules = await execution.bodies();
  const [made, lost] = [new Set<string>(), new Map<string, Finding>()];
  // A statement may leave out the schema that another one states.
  const keyOf = ({ table, name }: Identity): string => `${table ?? ''}\0${name}`.toLowerCase();
  for (const step of steps) {
    const moves = changesOf(step, target.server.provider, rules).map(movesOf);
    for (const { gone, come, fate } of moves) {
      for (const identity of gone) {
        const isOwn = made.delete(keyOf(identity)) || made.has(keyOf({ kind: 'table', name: identity.table ?? '' }));
        const reason = `queries that use it fail once it is ${fate}`;
        if (!isOwn) lost.set(keyOf(identity), [step, hazard('breaks-clients', identity, reason)]);
      }
      for (const identity of come) if (!lost.delete(keyOf(identity))) made.add(keyOf(identity));
    }
  }
  return [...lost.values()];
}

/** The names that a change takes away, and those that it gives. */
function movesOf(change: Change): { gone: Identity[]; come: Identity[]; fate?: string } {
  switch (change.action) {
    case 'create-relation':
      return { gone: [], come: change.replaces ? [] : [identify('table', change.target)] };
    case 'create-program':
      return { gone: [], come: [identify('function', change.program)] };
    case 'drop':
    case 'rename': {
      const { target } = change;
      if (target.kind === 'trigger' || target.kind === 'event') return { gone: [], come: [] };
      const identity = identify(target.kind === 'relation' ? 'table' : target.kind, target);
      const name = change.action === 'rename' ? change.to.name : undefined;
      const come = name === undefined ? [] : [{ ...identity, name }];
      return { gone: [identity], come, fate: change.action === 'drop' ? 'dropped' : 'renamed' };
    }
    case 'alter': {
      const moved = change.columns.filter(({ from, to }) => from?.toLowerCase() !== to?.toLowerCase());
      const named = (name: string | undefined): Identity[] =>
        name === undefined ? [] : [identifyPart('column', change.target, name)];
      const [gone, come] = [moved.flatMap(({ from }) => named(from)), moved.flatMap(({ to }) => named(to))];
      return { gone, come, fate: 'dropped or renamed' };
    }
    default:
      return { gone: [], come: [] };
  }
}

/** Follows the tables that are there through the steps, and then judges each as a plan would. */
async function tightened(
  steps: readonly PlanStep[],
  { provider, target }: Database,
  readCatalog: () => Promise<Catalog>,
): Promise<Finding[]> {
  const effects = steps.flatMap((step) =>
    (step.effects ?? []).filter(isTableEffect).map((effect) => ({ step, effect })),
  );
  const isHarmless = (effect: TableEffect): boolean =>
    effect.kind === 'add-key' || (effect.kind === 'column' && effect.isNew && !effect.attributes.notNull);
  if (effects.every(({ effect }) => isHarmless(effect))) return [];
  const { schema, defaultSchema } = await readCatalog();
  const dialect = dialectOf(target.server.provider);
  const isSame = (one: QualifiedName, written: QualifiedName): boolean =>
    nameKey(one).toLowerCase() ===
    nameKey({
      schema: written.schema === defaultSchema ? undefined : written.schema,
      name: written.name,
    }).toLowerCase();
  const tableOf = (effect: TableEffect): Table | undefined => {
    if (effect.table)
      return schema.tables.find((table) => effect.table && isSame(table, identifyWritten('table', effect.table)));
    const index = effect.kind === 'drop-key' && effect.name && identifyWritten('index', effect.name);
    return schema.tables.find(
      (table) => index && table.indexes.some(({ name }) => isSame({ schema: table.schema, name }, index)),
    );
  };
  const latest = new Map<Table, { table: Table; findings: Finding[] }>();
  for (const { step, effect } of effects) {
    const old = tableOf(effect);
    if (!old) continue;
    const before = latest.get(old) ?? { table: old, findings: [] };
    const table = after(before.table, effect);
    const hazards = tableHazards(old, table, { live: schema, desired: schema }, provider.planning.clients, dialect);
    const causeOf = ({ object }: Hazard): PlanStep =>
      before.findings.find(([, one]) => one.object === object)?.[0] ?? step;
    latest.set(old, { table, findings: hazards.map((one) => [causeOf(one), one]) });
  }
  return [...latest.values()].flatMap(({ findings }) => findings);
}

function isTableEffect(effect: Effect): effect is TableEffect {
  return effect.kind === 'column' || effect.kind === 'add-key' || effect.kind === 'drop-key';
}

function after(table: Table, effect: TableEffect): Table {
  if (effect.kind === 'add-key')
    return { ...table, uniques: [...table.uniques, { columns: effect.columns.map((name) => ({ name })) }] };
  const name = (effect.kind === 'column' ? effect.column : effect.name)?.parts.at(-1);
  const isNamed = (part: { readonly name?: string }): boolean =>
    name !== undefined && part.name?.toLowerCase() === name.toLowerCase();
  if (effect.kind === 'column') {
    const columns = table.columns.some(isNamed) ? table.columns : [...table.columns, { name: name ?? '', type: '' }];
    return { ...table, columns: columns.map((one) => (isNamed(one) ? { ...one, ...effect.attributes } : one)) };
  }
  return {
    ...table,
    primaryKey: name === undefined || isNamed(table.primaryKey ?? {}) ? undefined : table.primaryKey,
    uniques: table.uniques.filter((key) => !isNamed(key)),
    indexes: table.indexes.filter((index) => !isNamed(index)),
  };
}
