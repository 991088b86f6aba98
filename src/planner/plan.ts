import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { Unmanaged } from '../core/schema/catalog.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import type { Identity } from '../core/schema/identity.ts';
import type { ServerInfo } from '../support/engines.ts';
import type { Hazard } from './hazard.ts';
import type { Effect } from './sql-effects/effect.ts';
import type { DataCheck, Obstacle, TransactionMode } from './step.ts';

/** What would make a database match a spec. It has no steps when the two already match. */
export interface Plan {
  readonly server: ServerInfo;
  /** For reading: by object, with the parts of each under it. */
  readonly changes: readonly PlannedChange[];
  /** For performing: in order. */
  readonly steps: readonly PlanStep[];
  /** Those of all the steps. */
  readonly hazards: readonly Hazard[];
  /** A plan that has any is refused. */
  readonly obstacles: readonly Obstacle[];
  readonly warnings: readonly string[];
  /** Such as a drop and an add that look like a rename. */
  readonly hints: readonly string[];
  /** @internal What trueup does not manage, and goes with something that the plan drops. */
  readonly lostUnmanaged?: readonly Unmanaged[];
  /** @internal Set where `changes` tell what the database's rows hold. */
  readonly changesWithoutValues?: readonly PlannedChange[];
}

export interface PlanStep {
  readonly operations: readonly ServerOperation[];
  /** The statements that the operations give, without closing semicolons. */
  readonly sql: readonly string[];
  readonly hazards: readonly Hazard[];
  readonly transaction: TransactionMode;
  /** @internal */
  readonly checks: readonly DataCheck[];
  /** @internal More checks, which can be known only once the steps before this one are done. */
  readonly findChecks?: () => Promise<readonly DataCheck[]>;
  /** @internal What `findChecks` is likely to give, going by the database before the first step. They are not run. */
  readonly foreseenChecks?: readonly DataCheck[];
  /** @internal Those of its checks that an earlier step makes in its place. */
  readonly checkedEarlier?: readonly DataCheck[];
  /** @internal The last of its operations, which only record it. They wait until its checks' locks are released. */
  readonly bookkeeping?: readonly ServerOperation[];
  /** @internal It touches only objects that the plan creates, so it may share a round trip with its like. */
  readonly createsOnly?: boolean;
  /** @internal For a step that was read from a document, what the tokens of its SQL say that it does. */
  readonly effects?: readonly Effect[];
  /** @internal A document kept it as a planner made it, with its hazards and checks. */
  readonly stored?: boolean;
  /** @internal For a stored step with checks, whether they include those with locks, which version 1 did not store. */
  readonly guarded?: boolean;
  /** @internal Set where `sql` names stored values: statements that do the same, and name none. */
  readonly sqlWithoutValues?: readonly string[];
  /** @internal For the step that writes reference data, the rows that it writes. */
  readonly referenceRows?: () => WrittenRows[];
}

/** @internal Names are those from after the plan. */
export interface WrittenRows {
  readonly table: QualifiedName;
  readonly key: readonly string[];
  /** SQL that is true of each row that it inserts, updates or deletes, and is never NULL. */
  readonly where: string;
}

export interface PlannedChange {
  readonly action: 'create' | 'alter' | 'replace' | 'drop' | 'rename';
  /** A noun, such as `table` or `foreign key`. */
  readonly kind: string;
  /** Such as `orders` or `orders.total`. */
  readonly name: string;
  readonly identity: Identity;
  readonly renamedFrom?: string;
  /** Those that differ; for a new object, all that it has. */
  readonly attributes: readonly AttributeChange[];
  /** Names of the objects whose change forces this one. */
  readonly causes: readonly string[];
  readonly hazards: readonly Hazard[];
  readonly parts: readonly PlannedChange[];
  /** The server's estimate, for a table. */
  readonly rows?: number;
  /** Its texts differ, and the server could not be asked whether they mean the same. */
  readonly unconfirmed?: boolean;
}

export interface AttributeChange {
  readonly name: string;
  readonly from?: string | boolean;
  readonly to?: string | boolean;
}

export function emptyPlan(server: ServerInfo): Plan {
  return { server, changes: [], steps: [], hazards: [], obstacles: [], warnings: [], hints: [] };
}

export function isEmptyPlan({ steps, obstacles }: Plan): boolean {
  return steps.length + obstacles.length === 0;
}

/** The columns whose values a `using` converts. */
export function convertedColumns({ changes }: Pick<Plan, 'changes'>): PlannedChange[] {
  return changes.flatMap(({ parts }) =>
    parts.filter(
      ({ identity, attributes }) => identity.kind === 'column' && attributes.some(({ name }) => name === 'using'),
    ),
  );
}
