import type { XmlElement } from '../../support/xml.ts';
import type { DataReader, Where } from './data-reader.ts';
import type { OperationSpec, ParameterSpec, RepeatedSpec } from './spec.ts';
import type { Values } from './values.ts';

export function at(element: XmlElement): Where {
  return () => element.position;
}

/** The children with one of these names. Any other, and stray text, is reported. */
export function childrenNamed(parent: XmlElement, names: readonly string[], reader: DataReader): XmlElement[] {
  const hint = `<${parent.name}> holds ${names.map((name) => `<${name}>`).join(' or ')}.`;
  if (parent.text.trim() !== '') reader.report('unexpected-text', `text in <${parent.name}>`, at(parent), { hint });
  return parent.children.filter((child) => {
    if (names.includes(child.name)) return true;
    reader.report('unknown-element', `unexpected <${child.name}>`, at(child), { hint });
    return false;
  });
}

/** The values in a `<serv_op_data>`. */
export function loadValues(element: XmlElement, spec: OperationSpec, reader: DataReader): Values {
  const root: Values = {};
  for (const data of childrenNamed(element, ['op_data'], reader)) {
    const { path } = data.attributes;
    if (path === undefined) {
      reader.report('missing-key', '<op_data> has no path', at(data), { hint: 'Add a path attribute.' });
      continue;
    }
    const reached = reader.reach(spec, root, path, at(data));
    if (!reached) continue;
    const [{ node, form }, record] = reached;
    if (node.kind === 'parameter' && form === 'node') loadParameter(data, node, record, path, reader);
    else if (node.kind === 'array') loadArray(data, node, record, path, reader);
    else if (form !== 'item' || data.text.trim() !== '' || data.children.length > 0) {
      reader.report('wrong-path-kind', 'this path names neither a value nor an array', at(data), {
        path,
        hint:
          form === 'column' ? `Add the row, as in "${path}/0".` : 'Give each value inside it an <op_data> of its own.',
      });
    }
  }
  return root;
}

function isNull({ attributes }: XmlElement): boolean | undefined {
  return attributes.isnull === undefined ? undefined : /^[t1y]/i.test(attributes.isnull);
}

/** As in libgda, an empty element is no value, but `isnull="f"` makes it one. A placeholder is none until it is edited. */
function loadParameter(data: XmlElement, node: ParameterSpec, record: Values, path: string, reader: DataReader): void {
  const forLibgda = data.text === data.attributes.placeholder;
  const absent = data.text === '' && data.children.length === 0 && isNull(data) !== false;
  if (!forLibgda && !absent) loadText(data, node, record, path, reader);
}

function loadText(element: XmlElement, node: ParameterSpec, record: Values, path: string, reader: DataReader): void {
  const [child] = element.children;
  if (!child) return reader.assign(record, node, element.text, path, at(element));
  reader.report('unknown-element', `unexpected <${child.name}>`, at(child), {
    path,
    hint: 'A value is text alone. Write "<" as &lt;.',
  });
}

function loadArray(data: XmlElement, array: RepeatedSpec, record: Values, path: string, reader: DataReader): void {
  if (!reader.isFree(record, array.id, path, at(data))) return;
  const rows = childrenNamed(data, ['gda_array_data'], reader).flatMap((body) =>
    childrenNamed(body, ['gda_array_row'], reader),
  );
  rows.forEach((row, index) => {
    const values = reader.item(record, array.id, at(row));
    childrenNamed(row, ['gda_array_value', 'gda_value'], reader).forEach((cell, position) => {
      if (isNull(cell) && cell.name === 'gda_value') return;
      const id = cell.attributes.colid ?? array.positions[position] ?? `column ${position + 1}`;
      const node = reader.child(array.nodes, id, path, at(cell));
      if (node?.kind === 'parameter' && !isNull(cell)) loadText(cell, node, values, `${path}/@${id}/${index}`, reader);
    });
  });
}
