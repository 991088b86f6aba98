import type { ServerInfo } from '../../support/engines.ts';
import type { QualifiedName } from './common.ts';
import type { OptionalSection } from './kinds.ts';
import { emptySchema, type Schema } from './schema.ts';

/** An object or attribute that the model cannot hold. It is reported, and left alone. */
export interface Unmanaged {
  /** A noun, such as `foreign table`. */
  readonly kind: string;
  readonly label: string;
  /** The table that it is part of, or else its own name. Filters go by this. */
  readonly owner?: QualifiedName;
  readonly reason?: string;
  /** Ids of the managed objects that cannot be dropped or replaced without losing this. */
  readonly dependsOn?: readonly string[];
  /**
   * Set where it is reported only for the sake of `dependsOn`, and so is no part of a fingerprint. An `attribute` may be
   * dropped with its object. A `dependant` is someone else's object, and what it stands on may not be dropped at all.
   */
  readonly relation?: 'attribute' | 'dependant';
}

/** An object that the schema holds, as it is reported to a spec that lacks the list of its kind. */
export interface Unstated extends Unmanaged {
  readonly section: OptionalSection;
  /** The provider's id of the object. */
  readonly id: string;
  readonly owner: QualifiedName;
}

/** An object that the account may not read. With no `name`, a kind of which the server does not say whether there are any. */
export interface Hidden {
  /** As filters name it. */
  readonly kind: string;
  readonly name?: string;
  /** The table that a trigger is on. */
  readonly table?: string;
  /** What would show it. */
  readonly privilege: string;
}

/** The server's own estimate. */
export interface TableSize extends QualifiedName {
  readonly rows?: number;
  readonly bytes?: number;
}

/** All that one reading of a database found. Plain data that survives JSON, so that it can be saved. */
export interface Catalog<Details = unknown> {
  readonly server: ServerInfo;
  readonly database?: string;
  /** The schema that objects with no `schema` are in. */
  readonly defaultSchema?: string;
  /** In the engine's own spelling, with every name and implied attribute stated. */
  readonly schema: Schema;
  /** Pairs of the provider's object ids, where the server records that the first needs the second. */
  readonly dependencies: readonly (readonly [dependant: string, dependency: string])[];
  readonly unmanaged: readonly Unmanaged[];
  /** What adds to `unmanaged` for a spec that does not state those kinds. */
  readonly ifUnstated?: readonly Unstated[];
  /** Absent if the account sees everything. */
  readonly hidden?: readonly Hidden[];
  readonly sizes: readonly TableSize[];
  /** What only the provider reads, such as the database's default collation. Absent when there is no database. */
  readonly details?: Details;
}

export function emptyCatalog(server: ServerInfo): Catalog<never> {
  return { server, schema: emptySchema, dependencies: [], unmanaged: [], sizes: [] };
}
