import type { TrueupError } from '../../../support/errors.ts';
import type { XmlElement } from '../../../support/xml.ts';
import { tryValueFromText } from '../../values/value-text.ts';
import { findValueType, unknownType, type ValueType } from '../../values/value-type.ts';
import type { Column, ColumnOptions } from '../column.ts';
import type { ImportOptions } from './import-options.ts';
import { type Cell, errorAt, TableBuilder } from './table-builder.ts';

/** Reads a `<gda_array>` element. */
export function readArray(array: XmlElement, options: ImportOptions = {}): TableBuilder {
  if (array.name !== 'gda_array') throw misplaced(array, ['gda_array']);
  const { id, name, descr: description } = array.attributes;
  const children = childrenOf(array, ['gda_array_field', 'gda_array_data']);
  const columns = children.filter((child) => child.name === 'gda_array_field').map(readField);
  const table = new TableBuilder(columns, options, { id, name, description });
  for (const data of children.filter((child) => child.name === 'gda_array_data')) {
    for (const row of childrenOf(data, ['gda_array_row'])) table.add(readRow(row, table.columns), row.position);
  }
  return table;
}

function readField(field: XmlElement, index: number): ColumnOptions {
  const { id, name = id ?? `column_${index}`, title, caption, dbms_type: dbType, size } = field.attributes;
  return {
    id,
    name,
    title,
    description: caption,
    dbType,
    type: typeOf(field) ?? 'string',
    size: Number(size) > 0 ? Number(size) : undefined,
    nullable: flagOf(field, 'nullok') ?? false,
    autoIncrement: flagOf(field, 'auto_increment'),
  };
}

/** Cells are in the columns' order, or each names its column. */
function readRow(row: XmlElement, columns: readonly Column[]): Cell[] {
  const values = childrenOf(row, ['gda_value', 'gda_array_value']);
  if (values.every(({ name }) => name === 'gda_value'))
    return values.map((value, at) => readCell(value, columns[at]?.type));
  const cells = columns.map((): Cell => ({ text: null }));
  for (const value of values) {
    const { colid = '' } = value.attributes;
    const byId = columns.findIndex(({ id }) => id === colid);
    const index = byId === -1 ? columns.findIndex(({ name }) => name === colid) : byId;
    if (index === -1) {
      throw errorAt(
        value.position,
        'unknown-column',
        `there is no column "${colid}"`,
        'Set colid to the id of a field.',
      );
    }
    cells[index] = readCell(value, columns[index]?.type);
  }
  return cells;
}

export function readCell(value: XmlElement, columnType: ValueType = 'string'): Cell {
  childrenOf(value, []);
  const type = typeOf(value);
  const mayBeEmpty = ['string', 'binary', 'any'].includes(type ?? columnType);
  if (flagOf(value, 'isnull') || (!mayBeEmpty && value.text.trim() === '')) return { text: null };
  return { text: value.attributes.encoding === 'json' ? jsonText(value) : value.text, type };
}

function jsonText({ text, position }: XmlElement): string {
  try {
    const parsed: unknown = JSON.parse(text);
    if (typeof parsed === 'string') return parsed;
  } catch {
    // Reported below, like JSON that is no string.
  }
  throw errorAt(position, 'invalid-xml', 'a value with encoding="json" must be a JSON string', 'Remove the attribute.');
}

export function typeOf({ attributes: { gdatype }, position }: XmlElement): ValueType | undefined {
  if (gdatype === undefined) return undefined;
  const type = findValueType(gdatype.trim());
  if (!type) throw unknownType(gdatype, position);
  return type;
}

export function flagOf({ attributes, position }: XmlElement, name: string): boolean | undefined {
  const text = attributes[name];
  const flag = text === undefined ? undefined : tryValueFromText(text, 'boolean');
  if (text === undefined || typeof flag === 'boolean') return flag as boolean | undefined;
  throw errorAt(position, 'invalid-xml', `${name}="${text}" is neither true nor false`, 'Write TRUE or FALSE.');
}

/** Fails on any other child, since a misspelt row would otherwise be lost. */
export function childrenOf(parent: XmlElement, allowed: readonly string[]): readonly XmlElement[] {
  const stray = parent.children.find(({ name }) => !allowed.includes(name));
  if (stray) throw misplaced(stray, allowed);
  return parent.children;
}

export function misplaced({ name, position }: XmlElement, allowed: readonly string[]): TrueupError {
  const hint = allowed.length > 0 ? `Use ${allowed.map((tag) => `<${tag}>`).join(' or ')}.` : 'Write < as &lt;.';
  return errorAt(position, 'invalid-xml', `<${name}> does not belong here`, hint);
}
