import { unicodeEscape } from '../../../support/words.ts';
import { escapeXml, XML_DECLARATION, xmlAttributes } from '../../../support/xml.ts';
import { escapeBytes } from '../../values/binary-text.ts';
import { valueToText } from '../../values/value-text.ts';
import { libgdaTypeName, type Value, type ValueType } from '../../values/value-type.ts';
import type { Column, Row } from '../column.ts';
import type { Selection, XmlExportOptions } from './export-options.ts';
import { ownType } from './own-type.ts';

/** What XML 1.0 cannot hold, even as a character reference. */
const FORBIDDEN = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

export async function* writeXml(selection: Selection, { name }: XmlExportOptions): AsyncIterable<string> {
  yield XML_DECLARATION;
  yield* writeArray({ ...selection, name: name ?? selection.name });
}

/** A `<gda_array>` element. */
export async function* writeArray(selection: Selection, indent = ''): AsyncIterable<string> {
  const { id = 'EXPORT', name, description, columns, batches } = selection;
  const row = (values: Row): string => {
    const cells = values.map((value, at) => `${indent}      ${valueElement(value, columns[at]?.type ?? 'any')}\n`);
    return `${indent}    <gda_array_row>\n${cells.join('')}${indent}    </gda_array_row>\n`;
  };
  yield `${indent}<gda_array${xmlAttributes({ id, name, descr: description })}>\n`;
  yield `${columns.map((column, at) => `${indent}  ${fieldElement(column, at)}\n`).join('')}${indent}  <gda_array_data>\n`;
  for await (const rows of batches) yield rows.map(row).join('');
  yield `${indent}  </gda_array_data>\n${indent}</gda_array>\n`;
}

function fieldElement(column: Column, at: number): string {
  return `<gda_array_field${xmlAttributes({
    id: column.id ?? `FI${at}`,
    name: column.name,
    title: column.title,
    caption: column.description,
    dbms_type: column.dbType,
    gdatype: libgdaTypeName(column.type),
    size: column.size?.toString(),
    nullok: column.nullable ? 'TRUE' : undefined,
    auto_increment: column.autoIncrement ? 'TRUE' : undefined,
  })}/>`;
}

/** Text that XML cannot hold is written as a JSON string, and marked so. */
export function valueElement(value: Value, type: ValueType, tag = 'gda_value', name?: string): string {
  const start = name === undefined ? tag : tag + xmlAttributes({ name });
  if (value === null) return `<${start} isnull="t"/>`;
  let text = typeof value === 'boolean' ? (value ? 'TRUE' : 'FALSE') : undefined;
  text ??= value instanceof Uint8Array ? escapeBytes(value) : valueToText(value);
  const own = ownType(value, type);
  let marks = own === undefined ? '' : ` gdatype="${libgdaTypeName(own)}"`;
  if (text.search(FORBIDDEN) !== -1) {
    text = JSON.stringify(text).replace(FORBIDDEN, unicodeEscape);
    marks += ' encoding="json"';
  }
  return text === '' ? `<${start}${marks}/>` : `<${start}${marks}>${escapeXml(text)}</${tag}>`;
}
