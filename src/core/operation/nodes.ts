import type { Value, ValueType } from '../values/value-type.ts';
import { childPath, locate, type Location, tryLocate } from './path.ts';
import type { ServerOperation } from './server-operation.ts';
import { appliesTo, isRequired } from './spec.ts';
import { findRecord, itemsOf } from './values.ts';

interface Placed {
  readonly path: string;
  /** The last part of the path, without `@`. For a cell, its column. */
  readonly id: string;
  /** Absent at the top. */
  readonly parent?: string;
  readonly description?: string;
  readonly required: boolean;
}

/** What an operation has at a path. A cell of an array is a `parameter`. */
export type OperationNode = Placed &
  (
    | {
        readonly kind: 'parameter' | 'column';
        readonly type: ValueType;
        readonly default?: Value;
        readonly choices?: readonly string[];
      }
    | { readonly kind: 'parameters' | 'item' }
    | { readonly kind: 'array' | 'sequence'; readonly size: number; readonly minSize: number; readonly maxSize: number }
  );

/** @internal */
export function describeNode({ spec, values, provider }: ServerOperation, path: string): OperationNode | undefined {
  const location = tryLocate(spec, path);
  const record = location && findRecord(values, location.steps);
  if (!record || !appliesTo(location.node, provider)) return undefined;
  const { node, form } = location;
  const placed = { path, id: node.id, parent: parentOf(path, location), description: node.description };
  if (form === 'item') return { ...placed, kind: form, id: path.slice(path.lastIndexOf('/') + 1), required: false };
  if (node.kind === 'parameters') {
    return { ...placed, kind: node.kind, required: node.nodes.some((member) => isRequired(member, provider)) };
  }
  if (node.kind === 'parameter') {
    const { type, default: preset, choices } = node;
    const kind = form === 'column' ? form : node.kind;
    return { ...placed, kind, required: isRequired(node, provider), type, default: preset, choices };
  }
  const { kind, minItems: minSize, maxItems: maxSize } = node;
  return { ...placed, kind, required: minSize > 0, size: itemsOf(record, node.id).length, minSize, maxSize };
}

function parentOf(path: string, { array }: Location): string | undefined {
  return path.slice(0, path.lastIndexOf(array ? '/@' : '/')) || undefined;
}

export function childNodes(operation: ServerOperation, path: string): OperationNode[] {
  return childPaths(operation, path).flatMap((child) => describeNode(operation, child) ?? []);
}

function childPaths(operation: ServerOperation, path: string): string[] {
  const { spec } = operation;
  if (path === '/') return spec.nodes.map((node) => childPath('', spec, node));
  const { node: owner, form } = locate(spec, path);
  if (owner.kind === 'parameter') return [];
  if (owner.kind !== 'sequence' || form === 'item') return owner.nodes.map((node) => childPath(path, owner, node));
  return Array.from({ length: operation.size(path) }, (_, index) => `${path}/${index}`);
}
