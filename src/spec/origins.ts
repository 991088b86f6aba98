import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { Position, Problem } from '../support/errors.ts';
import type { Finding } from './meaning/finding.ts';
import { positionOf } from './operations/document.ts';
import { isTrue } from './declarative/decode.ts';
import { writtenPath } from './declarative/expand.ts';
import type { YamlDocument } from './yaml/read-yaml.ts';
import { childOf, isList, type YamlPath, type YamlValue } from './yaml/value.ts';

/** Where a top-level object of the model was written: in a spec, or by an operation. */
export type Origin =
  | { readonly document: YamlDocument; readonly section: string; readonly index: number }
  | { readonly operation: ServerOperation };

/** Leads from the model back to the files, for problems that are found after reading. */
export class Origins {
  readonly #origins = new WeakMap<object, Origin>();

  set(object: object, origin: Origin): void {
    this.#origins.set(object, origin);
  }

  setFolded(creators: ReadonlyMap<object, ServerOperation>): void {
    for (const [object, operation] of creators) this.#origins.set(object, { operation });
  }

  isFolded(object: object): boolean {
    return 'operation' in (this.#origins.get(object) ?? {});
  }

  positionOf(object: object, at: YamlPath): Position | undefined {
    const origin = this.#origins.get(object);
    return (
      origin && ('operation' in origin ? positionOf(origin.operation) : origin.document.positionOf(pathIn(origin, at)))
    );
  }

  problem(object: object, { at, severity = 'error', ...finding }: Finding): Problem {
    const origin = this.#origins.get(object);
    if (origin && 'document' in origin) return problemAt(origin.document, pathIn(origin, at), { ...finding, severity });
    return { ...finding, severity, position: origin && positionOf(origin.operation) };
  }

  /** Whether the spec sets a flag that the model does not keep. */
  says(object: object, at: YamlPath): boolean {
    const origin = this.#origins.get(object);
    return origin !== undefined && 'document' in origin && isTrue(valueAt(origin.document.value, pathIn(origin, at)));
  }
}

function pathIn({ document, section, index }: Extract<Origin, { section: string }>, at: YamlPath): YamlPath {
  if (section !== 'tables') return [section, index, ...at];
  const table = valueAt(document.value, [section, index]);
  const bareList = (key: string | number | undefined): boolean => key === 'columns' || key === 'values';
  // A key or rows may be written as a bare list, with no key above it.
  let value = table;
  const path = writtenPath(table, at).filter((step) => {
    if (isList(value) && bareList(step)) return false;
    value = childOf(value, step);
    return true;
  });
  return [section, index, ...path];
}

export function valueAt(root: YamlValue | undefined, path: YamlPath): YamlValue | undefined {
  return path.reduce<YamlValue | undefined>(childOf, root);
}

/** A problem with the value at `path`, or with its key. */
export function problemAt(
  document: YamlDocument,
  path: YamlPath,
  problem: Omit<Problem, 'position' | 'path'>,
  part: 'key' | 'value' = 'value',
): Problem {
  const shown = showPath(document.value, part === 'key' ? path.slice(0, -1) : path);
  return { ...problem, position: document.positionOf(path, part), ...(shown && { path: shown }) };
}

/** Such as `tables[orders].columns[total]`. An item with no name goes by its index. */
function showPath(root: YamlValue, path: YamlPath): string {
  let value: YamlValue | undefined = root;
  let shown = '';
  for (const step of path) {
    const child: YamlValue | undefined = childOf(value, step);
    if (child === undefined) break;
    const name = childOf(child, 'name');
    if (isList(value)) shown += `[${typeof name === 'string' && name !== '' ? name : step}]`;
    else shown += shown === '' ? step : `.${step}`;
    value = child;
  }
  return shown;
}
