import type { ServerOperation } from '../operation/server-operation.ts';
import type { Schema } from '../schema/schema.ts';
import type { ProviderName } from '../support/engines.ts';
import { type Problem, TrueupError } from '../support/errors.ts';
import type { Entry, Target } from './documents.ts';
import type { YamlDocument } from './yaml/read-yaml.ts';

export function xmlEntry(_text: string, _file: string, _problems: Problem[]): Entry {
  throw unsupported();
}

export function yamlOperationsEntry(_document: YamlDocument, _problems: Problem[]): Entry {
  throw unsupported();
}

export function foldOperations(
  _operations: readonly ServerOperation[],
  _provider: ProviderName | undefined,
  _base: Schema,
  _problems: Problem[],
): Schema {
  throw unsupported();
}

export function operationsFor(_schema: Schema, _target: Target | undefined): ServerOperation[] {
  throw unsupported();
}

function unsupported(): TrueupError {
  return new TrueupError('unsupported-document', 'operation documents cannot be read yet');
}
