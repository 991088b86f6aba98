import type { ServerAddress } from '../core/connection/address.ts';
import type { Session } from '../core/connection/session.ts';
import type { Execution } from '../executor/execution.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import type { RowRules } from '../planner/row-rules.ts';
import type { Planning } from '../planner/rule.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { ServerInfo } from '../support/engines.ts';
import type { Journal } from './journal.ts';

/** How one server keeps many copies of a schema apart. */
export interface Tenancy {
  /** The names of all the schemas, or databases, that could be tenants. */
  list(session: Session): Promise<string[]>;
  /** Whether the connection's address chooses one among others that it can also reach. */
  isChosen?(session: Session): boolean;
  /** How to reach one, and which schemas are its own. */
  locate(
    address: ServerAddress,
    name: string,
  ): { readonly address: ServerAddress; readonly schemas?: readonly string[] };
}

/** All that trueup knows of one engine, but for its driver, which loads only on connecting. */
export interface Provider {
  target(server: ServerInfo): OperationTarget;

  /**
   * A fixed number of queries in one snapshot. Inside a transaction it reads what that has changed.
   * With a `scope`, it may leave out the objects of other schemas.
   */
  readCatalog(session: Session, scope?: { readonly schemas: readonly string[] }): Promise<Catalog>;

  /** The catalog's schema as a person would write it, with nothing that `resolve` would fill in. */
  simplify(catalog: Catalog): Schema;

  /** Like `simplify`, for going back to this very database: it also states the defaults that a plan may have changed. */
  restate?(catalog: Catalog): Schema;

  /** Absent where a database has no neighbours. */
  readonly tenancy?: Tenancy;

  /** Whether the server gives a foreign key an index by itself. */
  readonly indexesForeignKeys?: boolean;

  /** For an engine with no transactional DDL. */
  readonly journal?: Journal;

  readonly planning: Planning;
  readonly rows: RowRules;
  readonly execution: Execution;
}
