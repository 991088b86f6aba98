import type { Session } from '../core/connection/session.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import { applyRenames } from '../core/schema/apply-renames.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../core/schema/common.ts';
import { Filter, type FilterOptions } from '../core/schema/filter.ts';
import { excludingCopies, onlineCopies, type OnlineCopy } from '../core/schema/online-copies.ts';
import { findRenames, type Renames } from '../core/schema/renames.ts';
import { sameSchema } from '../core/schema/same-schema.ts';
import { withoutRows, type Schema } from '../core/schema/schema.ts';
import { keepRejected, select } from '../core/schema/selection.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import { findChanges } from './differ.ts';
import { Graph } from './graph.ts';
import { ActingHints } from './hints/acting-hints.ts';
import { withBackfillsOnly } from './hints/former-names.ts';
import { refuseLostRenames } from './lost-renames.ts';
import type { SchemaNode } from './node.ts';
import { sparingOtherSchemas } from './other-schemas.ts';
import { RenamedNodes } from './renamed-nodes.ts';
import type { Change, PlanContext, Planning, Reconciled } from './rule.ts';
import { keepUnstatedKinds } from './unstated.ts';

export interface PlanRequest {
  /** As the spec has it. */
  readonly desired: Schema;
  readonly catalog: Catalog;
  readonly planning: Planning;
  readonly target: OperationTarget;
  /** To have the server judge texts that differ. */
  readonly session?: Session;
  /** Whether the session's rows were made from the user's files, and so are nobody's data. */
  readonly isScratch?: boolean;
  /** Set where `desired` is the user's own, and may have mistakes. What trueup derives from a catalog has none. */
  readonly isWritten?: boolean;
  /** Set where the connection chose the default schema. Others are then left alone, unless the spec has them. */
  readonly keepsToSchema?: boolean;
  readonly online?: boolean;
  readonly filter?: FilterOptions;
  /** Tables that the caller will write rows to in the plan's transaction. */
  readonly filled?: readonly QualifiedName[];
  readonly keepsPartitionRows?: PlanContext['keepsPartitionRows'];
}

export interface Comparison {
  readonly context: PlanContext;
  readonly renamed: RenamedNodes;
  readonly filter: Filter;
  /** Ids of the live objects that the filter leaves to others. */
  readonly foreign: () => ReadonlySet<string>;
}

/** Both sides in the same terms. */
export interface Alignment {
  /** Its `unmanaged` also has the objects of the kinds that the spec does not state. */
  readonly catalog: Catalog;
  /** It also rejects the objects of `copies`. */
  readonly filter: Filter;
  readonly copies: readonly OnlineCopy[];
  readonly renames: Renames;
  readonly filled: PlanContext['filled'];
  /** With the names that the renames give, but not yet reconciled. */
  readonly liveSchema: Schema;
  readonly reconciled: Reconciled;
}

/** Resolve, filter, rename and reconcile. */
export async function align(request: PlanRequest): Promise<Alignment> {
  const { catalog, planning, session } = request;
  const dialect = dialectOf(catalog.server.provider);
  const whole = planning.resolve(request.desired, catalog);
  const copies = onlineCopies(catalog.schema, dialect, whole);
  const spares = request.keepsToSchema ? sparingOtherSchemas(request.desired, catalog) : undefined;
  const filter = new Filter(excludingCopies(copies, request.filter), catalog.defaultSchema, spares);
  refuseLostRenames({ desired: whole, live: catalog.schema }, filter, dialect);
  const resolved = select(whole, filter);
  const renames = findRenames(resolved, select(catalog.schema, filter));
  const liveSchema = applyRenames(catalog.schema, renames, dialect);
  const stated = keepRejected(withoutRows(resolved), liveSchema, filter);
  const { desired, kept } = keepUnstatedKinds({ desired: stated, live: liveSchema }, request, filter);
  const reconciled = await planning.reconcile(
    { desired, live: liveSchema },
    { catalog, renames, spec: request.desired, filter, session },
  );
  if (request.isWritten) planning.checkTargets?.(whole, reconciled.desired, catalog, filter);
  const filled = new Set([...resolved.tables.filter((table) => table.rows), ...(request.filled ?? [])].map(nameKey));
  const unmanaged = [...catalog.unmanaged, ...kept];
  return { catalog: { ...catalog, unmanaged }, filter, copies, renames, filled, liveSchema, reconciled };
}

/** Most plans find nothing to do, and can often tell so without the graphs. */
export function isPlainlySettled({ catalog, planning }: PlanRequest, { renames, reconciled }: Alignment): boolean {
  return (
    renames.list.length === 0 && !planning.needsRepair?.(catalog) && sameSchema(reconciled.live, reconciled.desired)
  );
}

/** Decompose, and find what differs. */
export function compare(request: PlanRequest, alignment: Alignment): Comparison {
  const { planning, target, online = false, keepsPartitionRows } = request;
  const { catalog, filter, renames, filled, liveSchema, reconciled: schemas } = alignment;
  const liveNodes = (schema: Schema): SchemaNode[] => planning.decompose(schema, 'live', catalog);
  const renamed =
    renames.list.length > 0
      ? new RenamedNodes(liveNodes(catalog.schema), liveNodes(liveSchema))
      : new RenamedNodes([], []);
  const recorded = catalog.dependencies.map(([a, b]) => [renamed.newId(a), renamed.newId(b)] as const);
  const live = new Graph(liveNodes(schemas.live), recorded);
  const dialect = dialectOf(catalog.server.provider);
  const plain = withBackfillsOnly(schemas, dialect);
  let foreignIds: ReadonlySet<string> | undefined = filter.isSet ? undefined : new Set();
  const foreign = (): ReadonlySet<string> => {
    if (foreignIds) return foreignIds;
    const own = new Set(liveNodes(select(schemas.live, filter)).map(({ id }) => id));
    return (foreignIds = new Set(live.nodes.flatMap(({ id }) => (own.has(id) ? [] : [id]))));
  };
  const isForeign = (id: string): boolean => foreign().has(id);
  const unmanaged = catalog.unmanaged.map((one) => ({
    ...one,
    dependsOn: one.dependsOn?.map((id) => renamed.newId(id)),
  }));
  const common = { target, catalog: { ...catalog, unmanaged }, live, renames, filled, online, keepsPartitionRows };
  const compareWith = (hints: ActingHints): PlanContext => {
    const sides = { ...schemas, desired: hints.isEmpty ? plain : hints.addTo(plain) };
    const desired = new Graph(
      planning.decompose(sides.desired, 'desired', catalog).map((node) => hints.withFacts(node)),
    );
    const changes = new Map<string, Change>();
    const context = { ...common, schemas: sides, desired, hints, changes };
    findChanges(changes, context, planning.rules, dialect, () => planning.disturbances?.(context, isForeign) ?? []);
    return context;
  };
  // Which hints act depends on what else changes, and a hint that acts changes more.
  const unhinted = compareWith(new ActingHints());
  const hints = ActingHints.choose(schemas.desired, planning.conversions, unhinted);
  const context = hints.isEmpty ? unhinted : compareWith(hints);

  return { context, renamed, filter, foreign };
}
