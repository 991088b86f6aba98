export type { Column, ColumnKey, ColumnOptions, Row, RowInput, RowRecord } from './column.ts';
export { type CopyOptions, copyRows } from './copy-rows.ts';
export { DataAccessWrapper, type DataAccessWrapperOptions } from './data-access-wrapper.ts';
export { DataModelArray, type DataModelArrayOptions } from './data-model-array.ts';
export { DataModelDir, type DataModelDirOptions } from './data-model-dir.ts';
export { DataModelImport } from './data-model-import.ts';
export { DataModelIter, type DataModelIterEvents } from './data-model-iter.ts';
export { DataModel } from './data-model.ts';
export { DataProxy, type PendingChange, type ProxyWindow } from './data-proxy.ts';
export { exportChunks, exportToFile, exportToStream, exportToString } from './export/export-model.ts';
export type {
  CsvExportOptions,
  ExportOptions,
  JsonExportOptions,
  TableExportOptions,
  XmlExportOptions,
} from './export/export-options.ts';
export type { ImportOptions } from './import/import-options.ts';
export type { Access, CellAttributes, DataModelEvents, ModelHint } from './model-types.ts';
export { formatSetSpec, parseSetSpec } from './set-spec.ts';
