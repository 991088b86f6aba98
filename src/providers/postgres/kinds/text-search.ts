import type { Catalog } from '../../../core/schema/catalog.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import { labelOf } from '../../../core/schema/identity.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import { TrueupError } from '../../../support/errors.ts';
import { checkTwice } from '../checks/rows.ts';
import { risksOf } from '../hazards.ts';
import { marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import type { NodeOf } from '../nodes.ts';
import { altering, creating, dropping, renaming } from '../rules/operations.ts';
import { referenceTypes, resultsDiscarded, storedKindOf, usersOf, waitersOn } from '../rules/stale.ts';
import {
  createLinks,
  dependencyLinks,
  dropLinks,
  ownerRisk,
  step,
  type Context,
  type DifferenceOf,
  type Links,
  type RuleOf,
} from '../rules/steps.ts';
import { literal, qualified, quote, readName } from '../syntax.ts';

type SearchKind = 'textSearchDictionary' | 'textSearchConfiguration';
type Node = NodeOf<SearchKind>;

const languages =
  `arabic armenian basque catalan danish dutch english esperanto estonian finnish french german greek hindi
  hungarian indonesian irish italian lithuanian nepali norwegian polish portuguese romanian russian serbian spanish
  swedish tamil turkish yiddish`.split(/\s+/);

/** The dictionaries and configurations that some version of the server comes with. A bare name reaches those first. */
export const builtInNames = new Set(['simple', ...languages, ...languages.map((language) => `${language}_stem`)]);

/** The schema that statements must name, so that they do not reach a built-in object of the same name. */
export function safeSchema(object: QualifiedName, catalog: Catalog): { schema?: string } {
  return !object.schema && builtInNames.has(object.name) ? { schema: catalog.defaultSchema ?? 'public' } : {};
}

export function safeName(object: QualifiedName): string {
  if (object.schema !== undefined || !builtInNames.has(object.name)) return qualified(object);
  throw new TrueupError('invalid-value', `PostgreSQL has a text search object of its own called ${object.name}.`, {
    hint: 'State the schema of yours, so that the built-in one is not changed instead.',
  });
}

/** An SQL name as the catalog prints it, as far as that can be told without the server. */
export function spellName(sql: string): string {
  return qualified(readName(sql, 'pg_catalog'));
}

/** The entries of a map that an alter names. One statement changes them all, so only the first attribute gives any. */
export function alteredKeys(
  field: string,
  map: object,
  attribute: string,
  all: readonly string[],
): string[] | undefined {
  const own = all.filter((one) => one === field || one.startsWith(`${field}.`));
  if (attribute !== own[0]) return own.includes(attribute) ? [] : undefined;
  return [...new Set(own.flatMap((one) => (one === field ? Object.keys(map) : one.slice(field.length + 1))))];
}

function subjectOf({ definition }: Node, { catalog }: Context): SubjectOf<SearchKind> {
  return { ...definition, object: { ...definition.object, ...safeSchema(definition.object, catalog) } } as never;
}

/** A column of type regconfig or regdictionary holds the object's number, which means nothing once that is gone. */
function notStored(node: Node, context: Context): Links[] {
  const { live, desired, online } = context;
  const type = referenceTypes[node.kind];
  const value = `${literal(qualified(subjectOf(node, context).object))}::${type}`;
  return live.nodes.flatMap((other) => {
    if (other.kind !== 'column' || !desired.has(other.id) || storedKindOf(other, context) !== node.kind) return [];
    const { table, object: column } = other.definition;
    const checks = checkTwice(table, column.name, context, ({ label, from, keys }) => ({
      code: 'object-in-use',
      refusal: `The ${node.noun} ${labelOf(node.identity)} cannot be dropped or replaced`,
      finding: [`hold it in ${label}.${column.name}`, `holds it in ${label}.${column.name}`],
      remedy: 'Give those rows another value first.',
      from,
      where: `${value} = ANY (ARRAY[${quote(column.name)}]::${type}[])`,
      keys,
    }));
    return [{ checks }, risksOf('exclusiveScan', other.identity, `looks for the ${node.noun} in the rows`, online)];
  });
}

function needsReplacing({ changed }: DifferenceOf<SearchKind>): boolean {
  return changed.some((fact) => fact === 'template' || fact === 'parser' || fact === 'copy');
}

function changesResults({ changed }: DifferenceOf<SearchKind>): boolean {
  return changed.some((fact) => fact !== 'comment' && fact !== 'owner');
}

/** The steps of a change to what the object does. */
function recomputing({ to }: DifferenceOf<SearchKind>, context: Context, change: Step[]): Step[] {
  const mayRequire = resultsDiscarded(to.id, context);
  return [step([], { mayRequire }), ...change, step([], { produces: waitersOn(to.id, context) })];
}

/** Facts are named as the attributes of an alter are. */
export const textSearchRule: RuleOf<SearchKind> = {
  create: (node, context) => [step(creating(subjectOf(node, context), context), createLinks(node, context))],
  drop: (node, context) => [
    step(dropping(subjectOf(node, context), context), dropLinks(node, context), ...notStored(node, context), {
      destroys: [marks.held(node.id)],
      // SQL files may define only those that their own objects need, so a drop is never taken for granted.
      hazards: [
        hazard('data-loss', node.identity, `drops the ${node.noun}, which the spec does not define`),
        hazard('breaks-clients', node.identity, 'queries that use it fail'),
      ],
    }),
  ],
  outdates(difference, context) {
    const { id } = difference.to;
    // Open sessions keep a routine compiled with the number of the old object, until that routine is replaced.
    const nodes = needsReplacing(difference) ? context.desired.nodes : [];
    const routines = nodes.filter(({ kind, mentions }) => kind === 'sqlObject' && mentions?.includes(id));
    return [...routines.map((node) => node.id), ...(changesResults(difference) ? usersOf(id, context) : [])];
  },
  replaces: needsReplacing,
  // The old one stays under another name until the configurations that map to it have been given the new one.
  replace(difference, context) {
    const { from, to } = difference;
    const [old, name] = [subjectOf(from, context), standInName('old', from.id)];
    const renamed = { ...old, object: { ...old.object, name } } as typeof old;
    return [
      ...recomputing(difference, context, [
        step(renaming(old, name, context), ...notStored(from, context), {
          destroys: [from.id],
          hazards: [hazard('breaks-clients', to.identity, 'statements that are already prepared with it fail')],
        }),
        ...textSearchRule.create(to, context),
      ]),
      step(dropping(renamed, context), {
        destroys: [marks.held(from.id)],
        releases: context.live.dependencies(from).map(marks.held),
      }),
    ];
  },
  alter(difference, context) {
    const { from, to, changed, causes } = difference;
    const isRemapped = causes.some(({ kind }) => kind === 'textSearchDictionary');
    const attributes = [
      ...changed.map((fact) => (fact === 'owner' ? 'postgres.owner' : fact)),
      isRemapped && 'mappings',
    ];
    const change = step(
      altering(subjectOf(to, context), attributes, context),
      dependencyLinks(to, context),
      { produces: [to.id], releases: context.live.dependencies(from).map(marks.held) },
      ownerRisk(difference),
    );
    return changesResults(difference) || isRemapped ? recomputing(difference, context, [change]) : [change];
  },
};
