import { hazard } from '../../../planner/hazard.ts';
import type { View } from '../../../core/schema/objects.ts';
import { alterable, changedAttributes } from '../decompose/facts.ts';
import { viewColumnFacts } from '../decompose/objects.ts';
import { risksOf } from '../hazards.ts';
import { marks } from '../model/ids.ts';
import type { JudgedView } from '../nodes.ts';
import { nameOf } from '../model/parts.ts';
import { refreshSources } from './refresh-views.ts';
import { finishPrivileges } from './privileges.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating } from './operations.ts';
import { resultsDiscarded, usersOf } from './stale.ts';
import { alterLinks, createLinks, dropStep, ownerRisk, step, type RuleOf } from './steps.ts';

const tuningOf = ({ columns = [] }: View): string =>
  JSON.stringify(columns.flatMap(({ name, postgres }) => (postgres ? [name, postgres] : [])));

export const viewRule: RuleOf<'view'> = {
  guarded: true,
  create(node, context) {
    const { object } = node.definition;
    // A materialized view is always filled, which keeps its readers waiting if it is there already.
    const isRefilled = object.materialized && context.live.has(node.id);
    const reason = 'runs the query to fill the materialized view again';
    return [
      ...refreshSources(node, context),
      step(
        creating({ kind: 'view', object: { ...object, indexes: undefined } }, context),
        createLinks(node, context),
        isRefilled && risksOf('rewrite', node.identity, reason, context.online),
      ),
      ...finishPrivileges(node, { on: 'table', ...nameOf(object) }, context),
    ];
  },
  drop: (node, context) => [
    dropStep(node, context, {
      destroys: [marks.held(node.id)],
      releases: PlanFacts.of(context).neededByParts(node.id),
      hazards: context.desired.has(node.id)
        ? []
        : [hazard('breaks-clients', node.identity, 'queries that use it fail')],
    }),
  ],
  replaces({ from: node, to: wanted, changed, causes }) {
    const [from, to] = [node.definition.object, wanted.definition.object];
    if (causes.length > 0 || changed.includes('materialized')) return true;
    if (changed.includes('query')) return !(to as JudgedView).keepsColumns;
    return (
      (to.columns ?? []).some(({ name }, index) => from.columns?.[index]?.name !== name) ||
      (to.materialized === true && tuningOf(from) !== tuningOf(to))
    );
  },
  outdates: ({ from, changed, causes }, context) =>
    changed.includes('query') || causes.length > 0 ? usersOf(from.id, context) : [],
  alter(difference, context) {
    const [from, to] = [difference.from.definition.object, difference.to.definition.object];
    const { changed } = difference;
    // The query's statement sets all options but the owner.
    const attributes = changed.includes('query')
      ? ['sql', ...changedAttributes(from, to)]
      : [changed.includes('check option') && 'checkOption', ...changedAttributes(from, to, alterable.view)];
    const columns = [
      ...(to.columns ?? []),
      ...(from.columns ?? []).slice(to.columns?.length ?? 0).map(({ name }) => ({ name })),
    ];
    const ofColumns = { ...viewColumnFacts(from), ...viewColumnFacts(to) };
    const isAnnotated = changed.some((fact) => Object.hasOwn(ofColumns, fact));
    const view = { ...to, indexes: undefined };
    const annotate = altering({ kind: 'view', object: { ...view, columns } }, [isAnnotated && 'columns'], context);
    const moves = to.materialized && (changed.includes('tablespace') || changed.includes('access method'));
    return [
      step(
        [altering({ kind: 'view', object: view }, attributes, context), annotate],
        alterLinks(difference, context),
        { mayRequire: changed.includes('query') ? resultsDiscarded(difference.to.id, context) : [] },
        ownerRisk(difference),
        moves && risksOf('rewrite', difference.to.identity, 'copies the materialized view', context.online),
      ),
    ];
  },
};
