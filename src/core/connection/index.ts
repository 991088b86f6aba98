export { parseAddress, type Address, type FileAddress, type ServerAddress, type TlsMode } from './address.ts';
export { listDataSources, type DataSource } from './address/data-sources.ts';
export { Connection, type ConnectionEvents } from './connection.ts';
export { DataSelect } from './data-select.ts';
export { DatabaseError, type DatabaseErrorCode } from './database-error.ts';
export type { IsolationLevel, TransactionOptions, TransactionState } from './driver.ts';
export type { Feature } from './features.ts';
export type { ConnectionEvent } from './history.ts';
export { MetaStore, type CatalogReader, type MetaStoreEvents } from './meta-store.ts';
export type { MetaFilters } from './meta/data.ts';
export type { MetaScope } from './meta/scope.ts';
export type { ConnectionOptions } from './options.ts';
export type { RawOptions, RawValue } from './session.ts';
export { BatchError } from './statements/batch-error.ts';
export type { Values } from './statements/given-values.ts';
export { PreparedStatement } from './statements/prepared-statement.ts';
export type {
  ExecuteManyOptions,
  ExecuteOptions,
  ExecutionResult,
  RowValues,
  SelectOptions,
} from './statements/types.ts';
export type { TransactionStatus } from './transactions.ts';
