import { DataReader, type Where } from '../../core/operation/data-reader.ts';
import { providerOf, type Destination } from '../../core/operation/server-operation.ts';
import { type OperationSpec, soleParameter, type SpecNode } from '../../core/operation/spec.ts';
import type { Values } from '../../core/operation/values.ts';
import { didYouMean } from '../../support/suggest.ts';
import type { YamlDocument } from '../yaml/read-yaml.ts';
import { childOf, isList, isMapping, type YamlPath, type YamlValue } from '../yaml/value.ts';
import {
  checkVersion,
  type Header,
  type OperationsDocument,
  type OperationSource,
  readOperations,
} from './document.ts';

const TOP_KEYS = ['version', 'operations', 'header', 'variables', '$schema'];

/** Reads `{ version, operations }`, where each operation's values are nested, given by path, or both. */
export function readYamlOperations(document: YamlDocument, target?: Destination): OperationsDocument {
  const reader = new DataReader(providerOf(target));
  const walker = new Walker(document, reader);
  const known = checkVersion(childOf(document.value, 'version'), walker.where(['version']), reader);
  return {
    header: walker.header(),
    operations: known ? readOperations(walker.sources(), reader, target) : [],
    problems: reader.problems,
  };
}

/** Where a value is: in the file, and in its operation. */
interface Place {
  readonly keys: YamlPath;
  readonly path: string;
}

class Walker {
  readonly #document: YamlDocument;
  readonly #reader: DataReader;

  constructor(document: YamlDocument, reader: DataReader) {
    this.#document = document;
    this.#reader = reader;
  }

  where(keys: YamlPath, part?: 'key'): Where {
    return () => this.#document.positionOf(keys, part);
  }

  header(): Header | undefined {
    const header = childOf(this.#document.value, 'header');
    if (header === undefined) return undefined;
    const texts = (name: string): Record<string, string> => {
      const entries = this.#entries(childOf(header, name), { keys: ['header', name], path: `header.${name}` });
      return Object.fromEntries(entries.map(([key, value]) => [key, typeof value === 'string' ? value : '']));
    };
    return { properties: texts('properties'), texts: texts('texts') };
  }

  sources(): OperationSource[] {
    const { value } = this.#document;
    for (const [key] of this.#entries(value, { keys: [], path: '' })) {
      if (TOP_KEYS.includes(key) || key.startsWith('x-')) continue;
      this.#reader.report('unknown-key', `unknown key "${key}" beside "operations"`, this.where([key], 'key'), {
        hint: didYouMean(key, TOP_KEYS) ?? 'Operations and a schema go in separate documents.',
      });
    }
    return this.#items(childOf(value, 'operations'), { keys: ['operations'], path: 'operations' }).map(
      (item, index) => ({
        type: childOf(item, 'type'),
        where: this.where(['operations', index, 'type']),
        load: (spec) => this.#operation(spec, item, ['operations', index]),
      }),
    );
  }

  #operation(spec: OperationSpec, value: YamlValue, keys: YamlPath): Values {
    const root: Values = {};
    const entries = this.#entries(value, { keys, path: '' }).filter(([key]) => key !== 'type');
    // Paths come second, so that they may add to the items of nested lists.
    this.#members(
      spec.nodes,
      root,
      entries.filter(([key]) => !key.startsWith('/')),
      { keys, path: '' },
    );
    for (const [path, content] of entries.filter(([key]) => key.startsWith('/'))) {
      const place = { keys: [...keys, path], path };
      const reached = this.#reader.reach(spec, root, path, this.where(place.keys, 'key'));
      if (!reached) continue;
      const [{ node, form }, record] = reached;
      if (form === 'node') this.#node(node, record, content, place);
      else if (node.kind === 'sequence') this.#members(node.nodes, record, this.#entries(content, place), place);
      else this.#wrongShape('a row number at the end of the path', place);
    }
    return root;
  }

  #members(
    nodes: readonly SpecNode[],
    record: Values,
    entries: [string, YamlValue][],
    place: Place,
    row?: number,
  ): void {
    for (const [key, value] of entries) {
      const keys = [...place.keys, key];
      const node = this.#reader.child(nodes, key, place.path, this.where(keys, 'key'));
      const path = row === undefined ? `${place.path}/${key}` : `${place.path}/@${key}/${row}`;
      if (node) this.#node(node, record, value, { keys, path });
    }
  }

  #node(node: SpecNode, record: Values, value: YamlValue, place: Place): void {
    if (value === null) return;
    const where = this.where(place.keys);
    if (node.kind === 'parameters') return this.#members(node.nodes, record, this.#entries(value, place), place);
    if (node.kind === 'parameter') {
      if (typeof value === 'string') this.#reader.assign(record, node, value, place.path, where);
      else this.#wrongShape('one value', place, 'Quote text that starts with a bracket or a brace.');
      return;
    }
    if (!this.#reader.isFree(record, node.id, place.path, where)) return;
    const sole = soleParameter(node);
    this.#items(value, place).forEach((content, index) => {
      const row = node.kind === 'array' ? index : undefined;
      const inner = { keys: [...place.keys, index], path: row === undefined ? `${place.path}/${index}` : place.path };
      const item = this.#reader.item(record, node.id, this.where(inner.keys));
      const entries: [string, YamlValue][] =
        sole && typeof content === 'string' ? [[sole.id, content]] : this.#entries(content, inner);
      this.#members(node.nodes, item, entries, inner, row);
    });
  }

  #entries(value: YamlValue | undefined, place: Place): [string, YamlValue][] {
    if (isMapping(value)) return Object.entries(value);
    if (value !== null && value !== undefined) this.#wrongShape('names with values', place);
    return [];
  }

  #items(value: YamlValue | undefined, place: Place): readonly YamlValue[] {
    if (isList(value)) return value;
    if (value !== null && value !== undefined) this.#wrongShape('a list', place, 'Start each item with "- ".');
    return [];
  }

  #wrongShape(expected: string, { keys, path }: Place, hint?: string): void {
    this.#reader.report('wrong-type', `expected ${expected}`, this.where(keys), { path, hint });
  }
}
