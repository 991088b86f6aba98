import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import {
  findNode,
  type ListSpec,
  type OperationSpec,
  type ParameterSpec,
  type RepeatedSpec,
  type SpecNode,
} from './spec.ts';

/** One item of a sequence, or one row of an array. */
export interface ItemStep {
  readonly of: RepeatedSpec;
  readonly index: number;
}

/** What a path names. */
export interface Location {
  /** For an item, its sequence. */
  readonly node: SpecNode;
  /** `column` is `/FIELDS_A/@COLUMN_NAME`, with no row. `item` is `/FKEY_S/0`. */
  readonly form: 'node' | 'item' | 'column';
  /** The items that lead to the record which stores the node. For an item, the last is itself. */
  readonly steps: readonly ItemStep[];
  /** The array of a column or a cell. */
  readonly array?: RepeatedSpec;
}

const INDEX = /^\d+$/;

/** Fails with `unknown-path`, and the nearest path that exists. */
export function locate(spec: OperationSpec, path: string): Location {
  const location = tryLocate(spec, path);
  if (location) return location;
  throw new TrueupError('unknown-path', `${spec.id} has no path "${path.slice(0, 200)}"`, {
    hint: suggestPath(spec, path) ?? `Run "trueup describe ${spec.id}" to list its paths.`,
  });
}

interface Kinds {
  value: ParameterSpec;
  parameters: ListSpec;
  array: RepeatedSpec;
  sequence: RepeatedSpec;
  repeated: RepeatedSpec;
  item: RepeatedSpec;
}

const WANTED: Readonly<Record<keyof Kinds, readonly [noun: string, ...kinds: string[]]>> = {
  value: ['a parameter or a cell', 'parameter'],
  parameters: ['a parameter list', 'parameters'],
  array: ['an array', 'array'],
  sequence: ['a sequence', 'sequence'],
  repeated: ['a sequence or an array', 'sequence', 'array'],
  item: ['an item of a sequence', 'item'],
};

/** Like `locate`, and fails with `wrong-path-kind` if the path names something else. */
export function locateKind<Kind extends keyof Kinds>(
  spec: OperationSpec,
  path: string,
  kind: Kind,
): Location & { readonly node: Kinds[Kind] } {
  const location = locate(spec, path);
  const [noun, ...kinds] = WANTED[kind];
  const found = location.form === 'node' ? location.node.kind : location.form;
  if (kinds.includes(found)) return location as Location & { node: Kinds[Kind] };
  throw new TrueupError('wrong-path-kind', `${path} is not ${noun}`, {
    hint:
      found === 'column' ? `Add the row, as in "${path}/0".` : `Run "trueup describe ${spec.id}" to list its paths.`,
  });
}

/** The path of the sequence or array that the last step is in. */
export function repeatedPath(steps: readonly ItemStep[]): string {
  return steps.map(({ of, index }, depth) => (depth < steps.length - 1 ? `/${of.id}/${index}` : `/${of.id}`)).join('');
}

export function tryLocate(spec: OperationSpec, path: string): Location | undefined {
  const parts = path.split('/');
  if (parts[0] !== '') return undefined;
  const steps: ItemStep[] = [];
  let nodes = spec.nodes;
  for (let at = 1; ; at++) {
    const node = findNode(nodes, parts[at] ?? '');
    if (!node) return undefined;
    if (at === parts.length - 1) return { node, form: 'node', steps };
    if (node.kind === 'parameter') return undefined;
    if (node.kind === 'array') return locateInArray(node, parts.slice(at + 1), steps);
    if (node.kind === 'sequence') {
      const index = parts[++at] ?? '';
      if (!INDEX.test(index)) return undefined;
      steps.push({ of: node, index: Number(index) });
      if (at === parts.length - 1) return { node, form: 'item', steps };
    }
    nodes = node.nodes;
  }
}

function locateInArray(array: RepeatedSpec, parts: readonly string[], steps: ItemStep[]): Location | undefined {
  const [column = '', row] = parts;
  const node = column.startsWith('@') ? findNode(array.nodes, column.slice(1)) : undefined;
  if (!node || parts.length > 2) return undefined;
  if (row === undefined) return { node, form: 'column', steps, array };
  return INDEX.test(row)
    ? { node, form: 'node', steps: [...steps, { of: array, index: Number(row) }], array }
    : undefined;
}

/** The path of `node` under `parent`. A column's lacks the row. */
export function childPath(parent: string, owner: SpecNode | OperationSpec, node: SpecNode): string {
  return `${parent}/${owner.kind === 'array' ? '@' : ''}${node.id}`;
}

/** Every node with its path, where `item` stands for each index of a sequence. */
export function* specPaths(owner: SpecNode | OperationSpec, item: string, parent = ''): Generator<[string, SpecNode]> {
  if (owner.kind === 'parameter') return;
  for (const node of owner.nodes) {
    const path = childPath(parent, owner, node);
    yield [path, node];
    yield* specPaths(node, item, node.kind === 'sequence' ? `${path}/${item}` : path);
  }
}

function suggestPath(spec: OperationSpec, path: string): string | undefined {
  const words = path.slice(0, 200).split('/');
  const index = words.find((word) => INDEX.test(word)) ?? '0';
  const row = INDEX.test(words.at(-1) ?? '') ? words.pop() : undefined;
  const last = words.at(-1)?.replace('@', '').toUpperCase();
  const all = Array.from(specPaths(spec, index), ([candidate, { id }]) => ({
    id,
    path: candidate.includes('@') ? `${candidate}/${row ?? 0}` : candidate,
  }));
  // The right name in the wrong place is likelier than a mistake in a path that is spelled alike.
  const sameName = all.filter(({ id }) => id === last).map((candidate) => candidate.path);
  if (sameName[0] !== undefined) return didYouMean(path, sameName) ?? `Did you mean "${sameName[0]}"?`;
  return didYouMean(
    path,
    all.map((candidate) => candidate.path),
  );
}
