import type { XmlContent } from '../../support/xml.ts';
import { valueToText } from '../values/value-text.ts';
import type { ServerOperation } from './server-operation.ts';
import { appliesTo, type ParameterSpec, type SpecNode } from './spec.ts';
import { itemsOf, scalarOf, type Values } from './values.ts';

export interface SaveOptions {
  /** Whether passwords are written. Default: false. */
  readonly secrets?: boolean;
}

export function isSaved(node: SpecNode, { provider }: ServerOperation, { secrets = false }: SaveOptions): boolean {
  return appliesTo(node, provider) && (secrets || node.kind !== 'parameter' || !node.secret);
}

/** A `<serv_op_data>` with what is set, and with what keeps libgda from assuming its own defaults. */
export function operationElement(operation: ServerOperation, options: SaveOptions = {}): XmlContent {
  const children: XmlContent[] = [];

  function add(path: string, content: Partial<XmlContent>): void {
    children.push({ ...content, name: 'op_data', attributes: { path, ...content.attributes } });
  }

  function row(nodes: readonly SpecNode[], record: Values): XmlContent {
    const cells: XmlContent[] = [];
    for (const node of nodes) {
      const text = isSaved(node, operation, options) ? textOf(record, node.id) : undefined;
      if (text !== undefined) cells.push({ name: 'gda_array_value', attributes: { colid: node.id }, text });
    }
    return { name: 'gda_array_row', children: cells };
  }

  function visit(nodes: readonly SpecNode[], record: Values, parent: string): void {
    for (const node of nodes) {
      if (!isSaved(node, operation, options)) continue;
      const path = `${parent}/${node.id}`;
      if (node.kind === 'parameter') {
        const text = textOf(record, node.key);
        const placeholder = placeholderFor(node, record);
        if (text !== undefined) add(path, text === '' ? { attributes: { isnull: 'f' } } : { text });
        else if (placeholder !== undefined) add(path, { attributes: { placeholder }, text: placeholder });
      } else if (node.kind === 'parameters') {
        visit(node.nodes, record, path);
      } else if (node.kind === 'sequence') {
        itemsOf(record, node.id).forEach((item, index) => {
          const before = children.length;
          visit(node.nodes, item, `${path}/${index}`);
          if (children.length === before) add(`${path}/${index}`, {});
        });
      } else if (itemsOf(record, node.id).length > 0) {
        const rows = itemsOf(record, node.id).map((item) => row(node.nodes, item));
        add(path, { children: [{ name: 'gda_array_data', children: rows }] });
      }
    }
  }

  visit(operation.spec.nodes, operation.values, '');
  return { name: 'serv_op_data', attributes: { type: operation.type }, children };
}

function placeholderFor({ id, placeholder }: ParameterSpec, record: Values): string | undefined {
  // A server refuses a collation of another character set, and names each collation after its own.
  const collation = placeholder !== undefined && id === 'TABLE_CSET' ? textOf(record, 'TABLE_COLLATION') : undefined;
  return collation ? collation.split('_')[0] : placeholder;
}

function textOf(record: Values, key: string): string | undefined {
  const value = scalarOf(record, key);
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  return value === undefined ? undefined : valueToText(value);
}
