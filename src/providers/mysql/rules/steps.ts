import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Identity } from '../../../core/schema/identity.ts';
import { findOnBothSides } from '../../../planner/future-rows.ts';
import type { Obstacle, Step, Work } from '../../../planner/step.ts';
import type { Edit, Subject } from '../../../core/schema/edit.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import type { Table } from '../../../core/schema/table.ts';
import { withReadLocks } from '../checks/locks.ts';
import { defaultOf } from '../model/columns.ts';
import { costOf, greatest } from './costs.ts';
import { mentionsIn } from '../decompose.ts';
import { fillsOf, fillTexts } from '../model/fills.ts';
import { risksOf } from '../hazards.ts';
import { ids, type Context } from '../nodes.ts';
import { namesIn } from '../syntax.ts';
import { tablesIn } from '../syntax/tables-in.ts';

export function operation(edit: Edit, { target }: Context, modifiers?: Modifiers): ServerOperation {
  return toOperation(edit, target, modifiers);
}

/** A step that makes one edit. */
export function editStep(edit: Edit, context: Context, rest?: Omit<Step, 'operations'>): Step {
  return { operations: [operation(edit, context)], ...rest };
}

export function dropAndCreate(subject: Subject): Edit[] {
  return (['drop', 'create'] as const).map((action) => ({ action, subject }));
}

/** Whether the table is there before the plan and after it. If not, its parts come or go with it. */
export function isTableKept({ name }: Table, { live, desired }: Context): boolean {
  return live.has(ids.table(name)) && desired.has(ids.table(name));
}

/** Ids of the sequences that the table's defaults draw on. */
export function sequencesOf(table: Table | undefined): string[] {
  return (table?.columns ?? []).map(defaultOf).flatMap((sql) => (sql && /val/i.test(sql) ? mentionsIn(sql) : []));
}

interface Clause extends Partial<Work> {
  readonly edits?: readonly Edit[];
  readonly modifiers?: Modifiers;
}

/**
 * A step that is a clause of the table's one ALTER. All such steps of a table have the same links, so that none can be
 * ordered apart from the others: the server takes many changes, such as a new primary key, only together.
 */
export function clauseStep(table: string, changed: Identity, context: Context, clause: Clause): Step {
  const { edits = [], modifiers, operations = [], checks = [] } = clause;
  const cost = greatest(edits.map((edit) => costOf(edit, table, context)));
  const { hazards = [], obstacles = [] } = risksOf(cost, changed, context.online);
  const { speculative, ...links } = linksOf(table, context);
  return {
    operations: [
      ...edits.map((edit) => operation(edit, context, edit.action === 'drop' ? undefined : modifiers)),
      ...operations,
    ],
    hazards: [...(clause.hazards ?? []), ...hazards],
    obstacles: [...(clause.obstacles ?? []), ...obstacles],
    // By the time of a check under the lock, what the plan creates is there.
    checks: checks.map((check) => {
      if (check.locks) return withReadLocks(check, table, context);
      return speculative ? { ...check, optional: true } : check;
    }),
    ...links,
    // No rollback can bring back the values that a fill replaces.
    ...(overwritesValues(table, context) && { phase: 'last' }),
  };
}

function overwritesValues(table: string, context: Context): boolean {
  return [...fillsOf(table, context).values()].some(({ old }) => old !== undefined);
}

type Links = Pick<Step, 'group' | 'produces' | 'requires' | 'destroys' | 'releases'> & {
  /** Whether a fill or a default uses what the plan has yet to create or rename, so that a check may not be able to run it. */
  readonly speculative: boolean;
};

const knownLinks = new WeakMap<object, Links>();

function linksOf(name: string, context: Context): Links {
  const [live, desired] = findOnBothSides(name, context);
  let links = desired && knownLinks.get(desired);
  if (links) return links;
  const texts = fillTexts(name, context);
  const read = texts
    .flatMap(tablesIn)
    .map((table) => table.name)
    .filter((other) => other !== name);
  const used = texts.flatMap((sql) => mentionsIn(sql));
  const created = used.filter((id) => context.changes.get(id)?.action === 'create');
  links = {
    group: ids.table(name),
    produces: [ids.table(name)],
    requires: [...sequencesOf(desired), ...created],
    destroys: [ids.oldShape(name)],
    // A fill reads other tables as they are now.
    releases: [...sequencesOf(live), ...read.map(ids.oldShape), ...used].filter((id) => id !== ids.table(name)),
    speculative:
      created.length > 0 || defaultsUseNew(desired, context) || (read.length > 0 && context.renames.list.length > 0),
  };
  if (desired) knownLinks.set(desired, links);
  return links;
}

function defaultsUseNew(table: Table | undefined, { live }: Context): boolean {
  const added = table?.columns.filter(({ name }) => !live.has(ids.column(table.name, name))) ?? [];
  const used = namesIn(...added.map(defaultOf));
  return added.some(({ name }) => used.has(name.toLowerCase()));
}

/** Stops a change that would repeat a definition, and so lose what is in it that the model cannot hold. */
export function unmanagedObstacles(
  kind: 'column' | 'index',
  table: string,
  name: string,
  context: Context,
): Obstacle[] {
  const text = opaqueText(kind, table, context.renames.oldPartName(kind, { name: table }, name), context);
  if (text === undefined) return [];
  return [
    {
      code: 'unmanaged-attribute',
      message: `Changing the ${kind} ${table}.${name} would lose what trueup does not manage: ${text}.`,
      hint: 'Make this change by hand.',
    },
  ];
}

export function opaqueText(
  kind: string,
  table: string,
  name: string,
  { catalog, renames }: Context,
): string | undefined {
  const key = [kind, renames.oldName({ name: table }), name].join('\0');
  const texts = catalog.details?.opaque.filter(([own]) => own === key).map(([, text]) => text);
  return texts?.join(' ') || undefined;
}
