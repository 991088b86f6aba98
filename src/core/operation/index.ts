export type { OperationNode } from './nodes.ts';
export { type OperationEvents, ServerOperation } from './server-operation.ts';
export { operationTypes } from './specs.ts';
export type { OperationTarget, PerformOptions } from './target.ts';
export type { SaveOptions } from './xml-save.ts';
