import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { soleParameter, type SpecNode } from '../../core/operation/spec.ts';
import { itemsOf, scalarOf, type Values } from '../../core/operation/values.ts';
import { isSaved, operationElement } from '../../core/operation/xml-save.ts';
import { writeXml, type XmlContent } from '../../support/xml.ts';
import { valueToText } from '../../core/values/value-text.ts';
import { writeYaml } from '../yaml/write-yaml.ts';
import { type Header, OPERATIONS_VERSION } from './document.ts';

/** A `<serv_op_list>`. Passwords are left out. */
export function writeOperationsXml(operations: Iterable<ServerOperation>, header?: Header): string {
  function* children(): Generator<XmlContent> {
    if (header) {
      yield { name: 'header', children: [...entries('property', header.properties), ...entries('text', header.texts)] };
    }
    for (const operation of operations) yield operationElement(operation);
  }
  return writeXml({ name: 'serv_op_list', attributes: { version: OPERATIONS_VERSION }, children: children() });
}

function entries(element: string, texts: Readonly<Record<string, string>>): XmlContent[] {
  return Object.entries(texts).map(([name, text]) => ({ name: element, attributes: { name }, text }));
}

interface Tree {
  [id: string]: string | boolean | Tree | (string | Tree)[];
}

/** The nested YAML form. Passwords are left out. */
export function writeOperationsYaml(operations: Iterable<ServerOperation>, header?: Header): string {
  return writeYaml({
    version: OPERATIONS_VERSION,
    ...(header && { header: { ...header } }),
    operations: Array.from(operations, (operation) => ({
      type: operation.type,
      ...treeOf(operation, operation.spec.nodes, operation.values),
    })),
  });
}

function treeOf(operation: ServerOperation, nodes: readonly SpecNode[], record: Values): Tree {
  const tree: Tree = {};
  for (const node of nodes) {
    if (!isSaved(node, operation, {})) continue;
    if (node.kind === 'parameter') {
      const value = scalarOf(record, node.key);
      if (value !== undefined) tree[node.id] = typeof value === 'boolean' ? value : valueToText(value);
    } else if (node.kind === 'parameters') {
      const list = treeOf(operation, node.nodes, record);
      if (Object.keys(list).length > 0) tree[node.id] = list;
    } else if (itemsOf(record, node.id).length > 0) {
      const sole = soleParameter(node);
      tree[node.id] = itemsOf(record, node.id).map((item) => {
        const bare = sole && item[sole.key];
        return typeof bare === 'string' ? bare : treeOf(operation, node.nodes, item);
      });
    }
  }
  return tree;
}
