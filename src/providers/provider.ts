import type { Session } from '../connection/session.ts';
import type { Execution } from '../executor/execution.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { Planning } from '../planner/rule.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Schema } from '../schema/schema.ts';
import type { ServerInfo } from '../support/engines.ts';

/** All that trueup knows of one engine, but for its driver, which loads only on connecting. */
export interface Provider {
  target(server: ServerInfo): OperationTarget;

  /** A fixed number of queries in one snapshot. Inside a transaction it reads what that has changed. */
  readCatalog(session: Session): Promise<Catalog>;

  /** The catalog's schema as a person would write it, with nothing that `resolve` would fill in. */
  simplify(catalog: Catalog): Schema;

  readonly planning: Planning;
  readonly execution: Execution;
}
