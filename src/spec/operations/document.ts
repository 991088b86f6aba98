import type { DataReader, Where } from '../../core/operation/data-reader.ts';
import { type Destination, ServerOperation } from '../../core/operation/server-operation.ts';
import type { OperationSpec } from '../../core/operation/spec.ts';
import { operationSpec } from '../../core/operation/specs.ts';
import type { Values } from '../../core/operation/values.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { Position, Problem } from '../../support/errors.ts';

export const OPERATIONS_VERSION = '1';

/** What a list of operations says about itself, such as the database that a saved plan was made for. */
export interface Header {
  readonly properties: Readonly<Record<string, string>>;
  /** Longer texts, by name. */
  readonly texts: Readonly<Record<string, string>>;
}

export interface OperationsDocument {
  /** Only those that have no problem. */
  readonly operations: readonly ServerOperation[];
  readonly header?: Header;
  readonly problems: readonly Problem[];
}

const places = new WeakMap<ServerOperation, Where>();

/** Where an operation that was read from a document starts. */
export function positionOf(operation: ServerOperation): Position | undefined {
  return places.get(operation)?.();
}

export function setPlace(operation: ServerOperation, where: Where): ServerOperation {
  places.set(operation, where);
  return operation;
}

export function checkVersion(version: unknown, where: Where, reader: DataReader): boolean {
  if (version === OPERATIONS_VERSION) return true;
  if (typeof version === 'string') {
    reader.report('unsupported-version', `version ${version.slice(0, 20)} is not known`, where, {
      hint: `This trueup reads version ${OPERATIONS_VERSION}. A later one needs a newer trueup.`,
    });
  } else {
    reader.report('missing-key', 'the version is missing', where, { hint: `Set it to ${OPERATIONS_VERSION}.` });
  }
  return false;
}

export interface OperationSource {
  readonly type: unknown;
  readonly where: Where;
  load(spec: OperationSpec): Values;
}

/**
 * The operations that are sound. What is wrong with the others goes to the reader. With a target, other providers' paths
 * are ignored, and bare names fold as its engine folds them.
 */
export function readOperations(
  sources: readonly OperationSource[],
  reader: DataReader,
  target: Destination | undefined,
): ServerOperation[] {
  return sources.flatMap((source) => {
    const { type, where } = source;
    if (typeof type !== 'string') {
      reader.report('missing-key', 'this operation has no type', where, { hint: 'Give it one, such as CREATE_TABLE.' });
      return [];
    }
    const spec = reader.attempt(where, undefined, () => operationSpec(type.trim().toUpperCase()));
    if (!spec) return [];
    const before = reader.problems.length;
    const operation = ServerOperation.of(spec.id, target, source.load(spec));
    reader.finish(spec, operation.values, where);
    if (reader.problems.length === before) reader.attempt(where, spec.id, () => toEdits(operation));
    return reader.problems.length === before ? setPlace(operation, where) : [];
  });
}
