import { ServerOperation } from '../../../core/operation/server-operation.ts';
import { labelOf } from '../../../core/schema/identity.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { ownOperation, type OwnOperations } from '../model/own-operations.ts';
import type { NodeOf } from '../nodes.ts';
import { sameText } from '../reconcile/judge.ts';
import { parsePublication, type Publication } from '../syntax/publications.ts';
import { dependencyLinks, stepIfAny, type Context, type DifferenceOf } from './steps.ts';

const usualSettings: Readonly<Record<string, string>> = {
  publish: `'insert, update, delete, truncate'`,
  publish_via_partition_root: 'false',
  publish_generated_columns: 'none',
};

/** ALTER PUBLICATION cannot go to or from ALL TABLES, and has no way to set an empty list. */
export function canRepublish(from: SqlObject, to: SqlObject): boolean {
  const [old, wanted] = [parsePublication(from), parsePublication(to)];
  return old.isForAll === wanted.isForAll && !(old.schemas.length > 0 && wanted.members === '');
}

/** The tables that leave for good, and those that the server would not let the plan change while they are published. */
function withdrawn({ from, to, causes }: DifferenceOf<'sqlObject'>, { live, desired }: Context): NodeOf<'table'>[] {
  const staying = new Set([...desired.dependencies(to), ...desired.mentions(to)]);
  const disturbed = new Set(causes.map((cause) => live.owner(cause).id));
  return live
    .dependencies(from)
    .map((id) => live.get(id))
    .filter((node): node is NodeOf<'table'> => node?.kind === 'table')
    .filter(({ id }) => disturbed.has(id) || !staying.has(id));
}

function changedSettings(old: Publication, wanted: Publication): string[] {
  return [...new Set([...old.settings.keys(), ...wanted.settings.keys()])].flatMap((name) => {
    const setting = wanted.settings.get(name) ?? `${name} = ${usualSettings[name]}`;
    return sameText(setting, old.settings.get(name) ?? '') ? [] : setting;
  });
}

/** Changes a publication in place, since a subscriber that finds it missing stops. */
export function republish(difference: DifferenceOf<'sqlObject'>, context: Context): Step[] {
  const { from, to } = difference;
  const [old, wanted] = [parsePublication(from.definition.object), parsePublication(to.definition.object)];
  const alter = (content: OwnOperations['ALTER_PUBLICATION']): ServerOperation =>
    ownOperation('ALTER_PUBLICATION', { name: to.definition.object.name }, content, context.target);
  const tables = withdrawn(difference, context);
  const leaving = new Set(tables.map(({ id }) => id));
  const dropped = tables.map(({ definition }) => definition.object);
  const isRelisted = wanted.members !== '' && (tables.length > 0 || !sameText(old.members, wanted.members));
  const listing = isRelisted && alter({ members: wanted.members });
  const settings = changedSettings(old, wanted);
  const setting = settings.length > 0 && alter({ settings });
  const hazards = tables.map(({ identity }) => {
    const harm = `subscribers get no changes to ${labelOf(identity)} while it is not published`;
    return hazard('breaks-clients', to.identity, harm);
  });
  return [
    ...stepIfAny(dropped.length > 0 && alter({ dropped }), {
      releases: context.live.dependencies(from).filter((id) => leaving.has(context.live.get(id)?.parent ?? id)),
      hazards,
    }),
    // A partitioned table can have a filter or a list of columns only while it is published through its root.
    ...stepIfAny(wanted.isViaRoot ? [setting, listing] : [listing, setting], dependencyLinks(to, context), {
      phase: 'last',
    }),
  ];
}
