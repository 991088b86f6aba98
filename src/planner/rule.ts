import type { Session } from '../core/connection/session.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import type { Filter } from '../core/schema/filter.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Column, Table } from '../core/schema/table.ts';
import type { ActingHints } from './hints/acting-hints.ts';
import type { Doubt } from './hints/doubt.ts';
import type { Graph } from './graph.ts';
import type { Hazard } from './hazard.ts';
import type { SchemaNode } from './node.ts';
import type { Rename, Renames } from '../core/schema/renames.ts';
import type { DataCheck, Step, Work } from './step.ts';

/** An object on both sides that differs, or whose footing does. */
export interface Difference<N extends SchemaNode = SchemaNode, Any extends SchemaNode = SchemaNode> {
  readonly from: N;
  readonly to: N;
  /** The facts that differ. */
  readonly changed: readonly string[];
  /** Live objects under it that are dropped or replaced, or whose change disturbs it. */
  readonly causes: readonly Any[];
}

export type Change<N extends SchemaNode = SchemaNode> =
  | { readonly action: 'create'; readonly to: N; readonly from?: undefined }
  | { readonly action: 'drop'; readonly from: N; readonly to?: undefined }
  | ({ readonly action: 'alter' | 'replace' } & Difference<N, N>);

export interface PlanContext<N extends SchemaNode = SchemaNode, Details = unknown> {
  readonly target: OperationTarget;
  /** As it was read, before any rename. Only the ids in its `unmanaged` are those that the renames give. */
  readonly catalog: Catalog<Details>;
  /** Both sides after `reconcile`. The live side already has the names that the renames give. */
  readonly schemas: { readonly live: Schema; readonly desired: Schema };
  readonly live: Graph<N>;
  readonly desired: Graph<N>;
  readonly renames: Renames;
  /** The `nameKey` of each desired table that lists rows. The rows themselves are no business of the rules. */
  readonly filled: ReadonlySet<string>;
  readonly hints: ActingHints;
  /** By id. Still growing while `replaces` and `disturbs` are asked; complete when steps are. */
  readonly changes: ReadonlyMap<string, Change<N>>;
  /** Whether steps must take a form that blocks no reader or writer for long, or else carry an obstacle. */
  readonly online: boolean;
  /** Whether the rows of a partition that is dropped go to the default one, as when its creation is undone. */
  readonly keepsPartitionRows?: boolean;
}

/** How one engine changes one kind of object. It says nothing of order. */
export interface Rule<N extends SchemaNode, Any extends SchemaNode = SchemaNode, Details = unknown> {
  create(node: N, context: PlanContext<Any, Details>): Step[];
  /** Also asked of a part whose parent goes. Return no step where the parent's own drop is enough. */
  drop(node: N, context: PlanContext<Any, Details>): Step[];
  /** Without this, any difference replaces the object. */
  alter?(difference: Difference<N, Any>, context: PlanContext<Any, Details>): Step[];
  /**
   * Whether to drop and create rather than alter. By default, when there are causes. Once true it must stay true as
   * causes grow. A part whose parent is replaced is always replaced.
   */
  replaces?(difference: Difference<N, Any>, context: PlanContext<Any, Details>): boolean;
  /** The steps of a replacement, where it is not simply `drop` and then `create`. */
  replace?(difference: Difference<N, Any>, context: PlanContext<Any, Details>): Step[];
  /** Ids of live objects that cannot stay as they are while this one is altered. Each gains it as a cause. */
  disturbs?(difference: Difference<N, Any>, context: PlanContext<Any, Details>): Iterable<string>;
  /** Ids of live objects that keep results which were computed with this one, whether it is altered or replaced. */
  outdates?(difference: Difference<N, Any>, context: PlanContext<Any, Details>): Iterable<string>;
  /** Dropping one counts as data loss when the spec has none of the kind, since the spec may just be incomplete. */
  readonly guarded?: boolean;
}

export type Rules<N extends SchemaNode, Details = unknown> = {
  readonly [Kind in N['kind']]: Rule<Extract<N, { kind: Kind }>, N, Details>;
};

export interface Sides {
  readonly desired: Schema;
  readonly live: Schema;
}

export interface Reconciled extends Sides {
  /** Ids of objects whose texts differ and that the server could not be asked about. */
  readonly unconfirmed?: readonly string[];
  readonly warnings?: readonly string[];
}

export interface Surroundings<Details = unknown> {
  readonly catalog: Catalog<Details>;
  readonly renames: Renames;
  /** As it was written, with only the lists that it states. */
  readonly spec: Schema;
  readonly filter: Filter;
  /** Absent when planning with no database. It may be inside a transaction, or have no right to write. */
  readonly session?: Session;
}

/** A step, with the change or the rename that it is part of. */
export interface PlacedStep<N extends SchemaNode = SchemaNode> extends Step {
  readonly change?: Change<N>;
  readonly rename?: Rename;
}

/** What the planner asks of an engine to choose the `using` that acts. `old` is the live column, under its new name. */
export interface ConversionRules<Context = PlanContext> {
  /** Whether the plan gives the values another type. A new collation alone changes none. */
  isRetyped(old: Column, column: Column, context: Context): boolean;
  /** `type` is the `from` of a hint, after `resolve`. */
  isOfType(column: Column, type: string, context: Context): boolean;
  /** A `from` that fits `old` and not `column`, where the type alone would fit both. */
  typeOf?(old: Column, column: Column): string | undefined;
  /** The search for rows that leave the hint in doubt. */
  checkDoubt(table: Table, old: Column, column: Column, doubt: Doubt, context: Context): DataCheck[];
}

/** What the planner asks of an engine to tell which changes break running clients. */
export interface ClientRules<Context = PlanContext> {
  /** Whether an insert that leaves the column out gets a value from its type or its key, with no default of its own. */
  fillsItself(column: Column, table: Table, schema: Schema): boolean;
  /** The engine's own hazards that no one rule can see. Each goes to the step of its object, or of that one's table. */
  hazards?(context: Context): Hazard[];
}

/** What the planner needs of an engine, in the order in which it asks. */
export interface Planning<N extends SchemaNode = SchemaNode, Details = unknown> {
  /**
   * Puts a spec in the catalog's terms, as far as that needs no server: portable types, literal defaults, implied
   * attributes, the default schema. Throws for a feature that the engine lacks.
   */
  resolve(desired: Schema, catalog: Catalog<Details>): Schema;

  /**
   * Makes equal things look equal: has the server judge texts that differ, and gives each unnamed constraint the name
   * of an equal live one, or else the engine's default name.
   */
  reconcile(sides: Sides, surroundings: Surroundings<Details>): Promise<Reconciled>;

  /** Refuses a resolved, unfiltered spec that names something which `desired`, the reconciled side, will not have. */
  checkTargets?(spec: Schema, desired: Schema, catalog: Catalog<Details>, filter: Filter): void;

  /**
   * Whether a live object has a fault that the model does not show, such as an index whose build failed. Unless it has,
   * `decompose` gives equal schemas equal facts on both sides, and so is not asked to.
   */
  needsRepair?(catalog: Catalog<Details>): boolean;

  /** The graph's nodes, in an order that depends only on the order of `schema`, never on its names. */
  decompose(schema: Schema, side: 'live' | 'desired', catalog: Catalog<Details>): N[];

  readonly conversions: ConversionRules<PlanContext<N, Details>>;

  /**
   * Ids of live objects that cannot stay as they are although nothing under them goes, each with its cause. One example
   * is a text in which a name comes to mean another object. `isForeign` tells what the filter leaves to others.
   */
  disturbances?(
    context: PlanContext<N, Details>,
    isForeign: (id: string) => boolean,
  ): Iterable<readonly [id: string, cause: N]>;

  readonly clients: ClientRules<PlanContext<N, Details>>;

  rename(rename: Rename, context: PlanContext<N, Details>): Step[];

  readonly rules: Rules<N, Details>;

  /**
   * Turns adjacent steps of one group, in a valid order, into fewer. The planner carries their hazards, checks and
   * obstacles over, so the result states only those that merging adds.
   */
  merge(steps: readonly PlacedStep<N>[], context: PlanContext<N, Details>): Work[];
}
