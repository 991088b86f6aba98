import type { ProviderName } from '../../support/engines.ts';
import { type Position, type Problem, problemOf, TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { type ItemStep, locate, type Location } from './path.ts';
import { appliesTo, findNode, type OperationSpec, type ParameterSpec, type SpecNode } from './spec.ts';
import { findOmissions } from './validation.ts';
import { growTo, parameterValue, type Values } from './values.ts';

/** Asked only when there is something to report, as some formats must read the file again to tell. */
export type Where = () => Position;

/** How many items the indexes of one document may skip, all together. */
const MAX_SKIPPED_ITEMS = 100_000;

/** Fills operations' values from a document of any format, and notes every problem instead of stopping at one. */
export class DataReader {
  readonly problems: Problem[] = [];
  readonly provider: ProviderName | undefined;
  #skipped = 0;
  /** Of the operation being read: where each item starts, and which parameters were refused. */
  readonly #places = new Map<Values, Where>();
  readonly #refused = new Set<string>();

  constructor(provider: ProviderName | undefined) {
    this.provider = provider;
  }

  report(code: string, message: string, where: Where, { hint, path }: Pick<Problem, 'hint' | 'path'> = {}): void {
    this.problems.push({ code, severity: 'error', message, position: where(), path, hint });
  }

  /** Undefined if `work` failed. */
  attempt<T>(where: Where, path: string | undefined, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      this.problems.push({ ...problemOf(error), position: where(), path });
      return undefined;
    }
  }

  /** What a path names and the record that holds it, grown at need. Undefined for another provider's path, too. */
  reach(spec: OperationSpec, root: Values, path: string, where: Where): [Location, Values] | undefined {
    const location = this.attempt(where, undefined, () => locate(spec, path));
    if (!location || !appliesTo(location.node, this.provider)) return undefined;
    const record = this.attempt(where, path, () => this.#grow(root, location.steps, where));
    return record && [location, record];
  }

  /** The node of that id among `nodes`. Undefined for another provider's, too. */
  child(nodes: readonly SpecNode[], id: string, path: string, where: Where): SpecNode | undefined {
    const node = findNode(nodes, id);
    if (node) return appliesTo(node, this.provider) ? node : undefined;
    const ids = nodes.map((known) => known.id);
    const list = nodes.find((known) => known.kind === 'parameters' && findNode(known.nodes, id));
    const hint = list ? `It belongs under ${list.id}.` : (didYouMean(id, ids) ?? `Use one of ${ids.join(', ')}.`);
    this.report('unknown-path', `unknown name "${id.slice(0, 100)}"`, where, { path, hint });
    return undefined;
  }

  /** Appends an item to a sequence or an array. */
  item(record: Values, id: string, where: Where): Values {
    const item: Values = {};
    ((record[id] ??= []) as Values[]).push(item);
    this.#places.set(item, where);
    return item;
  }

  /** Returns false, having reported it, if the node has a value already. */
  isFree(record: Values, key: string, path: string, where: Where): boolean {
    if (record[key] === undefined) return true;
    this.report('duplicate-path', 'this is set twice', where, { path, hint: 'Remove one of the two.' });
    return false;
  }

  assign(record: Values, parameter: ParameterSpec, text: string, path: string, where: Where): void {
    if (!this.isFree(record, parameter.key, path, where)) return;
    const before = this.problems.length;
    record[parameter.key] = this.attempt(where, path, () => parameterValue(parameter, text));
    if (this.problems.length > before) this.#refused.add(path);
  }

  /** Ends an operation, and reports what it lacks. */
  finish(spec: OperationSpec, root: Values, where: Where): void {
    for (const { code, message, record, ...details } of findOmissions(spec, root, this.provider)) {
      if (!this.#refused.has(details.path ?? ''))
        this.report(code, message, this.#places.get(record) ?? where, details);
    }
    this.#places.clear();
    this.#refused.clear();
  }

  #grow(root: Values, steps: readonly ItemStep[], where: Where): Values {
    return growTo(root, steps, (_of, depth, index) => {
      if (index !== steps[depth]?.index && ++this.#skipped > MAX_SKIPPED_ITEMS) {
        throw new TrueupError('limit-exceeded', `indexes skip more than the limit of ${MAX_SKIPPED_ITEMS} items`, {
          hint: 'Number the items from 0, with no gaps.',
        });
      }
      const item: Values = {};
      this.#places.set(item, where);
      return item;
    });
  }
}
