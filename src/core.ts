export * from './values/index.ts';
export * from './data/index.ts';
export * from './sql/index.ts';
export * from './operation/index.ts';
export * from './connection/index.ts';

export { connect } from './providers/connect.ts';
export type { Catalog } from './schema/catalog.ts';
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
} from './workflow/operations.ts';
