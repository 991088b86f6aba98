import type { Session } from '../connection/session.ts';
import type { OperationTarget } from '../operation/target.ts';
import { applyRenames } from '../schema/apply-renames.ts';
import type { Catalog } from '../schema/catalog.ts';
import { Filter, type FilterOptions } from '../schema/filter.ts';
import { findRenames } from '../schema/renames.ts';
import type { Schema } from '../schema/schema.ts';
import { keepRejected, select } from '../schema/selection.ts';
import { dialectOf } from '../sql/dialect.ts';
import { findChanges } from './differ.ts';
import { Graph } from './graph.ts';
import type { SchemaNode } from './node.ts';
import { RenamedNodes } from './renamed-nodes.ts';
import type { Change, PlanContext, Planning, Reconciled } from './rule.ts';

export interface PlanRequest {
  /** As the spec has it. */
  readonly desired: Schema;
  readonly catalog: Catalog;
  readonly planning: Planning;
  readonly target: OperationTarget;
  /** To have the server judge texts that differ. */
  readonly session?: Session;
  readonly online?: boolean;
  readonly filter?: FilterOptions;
}

export interface Comparison {
  readonly context: PlanContext;
  readonly reconciled: Reconciled;
  readonly renamed: RenamedNodes;
  readonly filter: Filter;
  /** Ids of the live objects that the filter leaves to others. */
  readonly foreign: () => ReadonlySet<string>;
}

/** Resolve, filter, rename, reconcile, decompose, and find what differs. */
export async function compare(request: PlanRequest): Promise<Comparison> {
  const { catalog, planning, target, session, online = false } = request;
  const dialect = dialectOf(catalog.server.provider);
  const filter = new Filter(request.filter, catalog.defaultSchema);
  const resolved = select(planning.resolve(request.desired, catalog), filter);
  const renames = findRenames(resolved, select(catalog.schema, filter));
  const liveSchema = applyRenames(catalog.schema, renames, dialect);
  const sides = { desired: keepRejected(resolved, liveSchema, filter), live: liveSchema };
  const schemas = await planning.reconcile(sides, { target, catalog, renames, session });

  const liveNodes = (schema: Schema): SchemaNode[] => planning.decompose(schema, 'live', catalog);
  const renamed =
    renames.list.length > 0
      ? new RenamedNodes(liveNodes(catalog.schema), liveNodes(liveSchema))
      : new RenamedNodes([], []);
  const recorded = catalog.dependencies.map(([a, b]) => [renamed.newId(a), renamed.newId(b)] as const);
  const live = new Graph(liveNodes(schemas.live), recorded);
  const desired = new Graph(planning.decompose(schemas.desired, 'desired', catalog));
  const changes = new Map<string, Change>();
  const context: PlanContext = { target, catalog, schemas, live, desired, renames, changes, online };
  findChanges(changes, context, planning.rules, dialect);

  const foreign = (): Set<string> => {
    if (!filter.isSet) return new Set();
    const own = new Set(liveNodes(select(schemas.live, filter)).map(({ id }) => id));
    return new Set(live.nodes.flatMap(({ id }) => (own.has(id) ? [] : [id])));
  };
  return { context, reconciled: schemas, renamed, filter, foreign };
}
