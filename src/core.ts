export * from './core/values/index.ts';
export * from './core/data/index.ts';
export * from './core/sql/index.ts';
export * from './core/operation/index.ts';
export * from './core/connection/index.ts';

export { connect } from './providers/connect.ts';
export type { Catalog } from './core/schema/catalog.ts';
export type { ProviderName, ServerInfo } from './support/engines.ts';
export { DocumentError, TrueupError, type Position, type Problem } from './support/errors.ts';
export type { Unsubscribe } from './support/events.ts';
export {
  createOperation,
  prepareCreateDatabase,
  prepareCreateTable,
  prepareDropDatabase,
  type ColumnArgument,
  type OperationContext,
} from './features/operations.ts';
