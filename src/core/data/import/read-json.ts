import { tryValueFromText } from '../../values/value-text.ts';
import { findValueType, unknownType, type ValueType } from '../../values/value-type.ts';
import type { ColumnOptions } from '../column.ts';
import type { ImportOptions } from './import-options.ts';
import { JsonSource, type JsonValue } from './json-source.ts';
import { type Cell, TableBuilder } from './table-builder.ts';

const SHAPE_HINT = 'Give a list of objects, one a row, or { "version": 1, "columns": [...], "rows": [...] }.';
/** Narrowest first. */
const NUMBER_TYPES: readonly ValueType[] = ['int', 'int64', 'double', 'numeric'];
const NULL: Cell = { text: null };

export function readJson(text: string, file: string, options: ImportOptions): TableBuilder {
  const json = new JsonSource(text, file);
  return json.root.source.startsWith('{') ? readTyped(json, options) : readObjects(json, options);
}

function readObjects(json: JsonSource, options: ImportOptions): TableBuilder {
  const found = new Map<string, Set<ValueType>>();
  const records = listOf(json, json.root).map((item) => {
    const fields = fieldsOf(json, item);
    for (const [name, value] of fields) {
      const types = found.get(name) ?? new Set();
      found.set(name, value.source === 'null' ? types : types.add(naturalType(value)));
    }
    return { item, fields };
  });
  const columns = [...found].map(([name, types]) => ({ name, type: commonType(types) }));
  const table = new TableBuilder(columns, options);
  for (const { item, fields } of records) {
    const cells = table.columns.map(({ name, type }) => toCell(fields.get(name), type));
    table.add(cells, json.position(item));
  }
  return table;
}

function readTyped(json: JsonSource, options: ImportOptions): TableBuilder {
  const top = fieldsOf(json, json.root);
  const [version, columns, rows] = ['version', 'columns', 'rows'].map((key) => top.get(key));
  if (!version || !columns || !rows) throw json.error(json.root, 'this JSON is not a table', SHAPE_HINT);
  if (version.source !== '1') {
    throw json.error(
      version,
      `version ${version.source.slice(0, 20)} is not supported`,
      'This trueup reads version 1.',
    );
  }
  const [id, name, description] = ['id', 'name', 'description'].map((key) => textOf(top.get(key)) ?? undefined);
  const described = listOf(json, columns).map((column) => readColumn(json, column));
  const table = new TableBuilder(described, options, { id, name, description });
  for (const row of listOf(json, rows)) {
    const cells = listOf(json, row).map(
      (value, at) => taggedCell(json, value) ?? toCell(value, table.columns[at]?.type),
    );
    table.add(cells, json.position(row));
  }
  return table;
}

function readColumn(json: JsonSource, column: JsonValue): ColumnOptions {
  const fields = fieldsOf(json, column);
  const [name, title, typeName = 'any'] = ['name', 'title', 'type'].map((key) => textOf(fields.get(key)) ?? undefined);
  if (name === undefined)
    throw json.error(column, 'a column has no name', 'Write it as { "name": "id", "type": "int" }.');
  const type = findValueType(typeName);
  if (!type) throw unknownType(typeName, json.position(column));
  return { name, title, type, nullable: fields.get('nullable')?.source !== 'false' };
}

/** A value with a type of its own, such as `{ "int64": 5 }`. */
function taggedCell(json: JsonSource, value: JsonValue): Cell | undefined {
  const [only, ...others] = value.source.startsWith('{') ? json.members(value) : [];
  const type = others.length === 0 ? findValueType(only?.key ?? '') : undefined;
  return type && { text: textOf(only), type, exact: true };
}

function toCell(value: JsonValue | undefined, columnType: ValueType | undefined): Cell {
  if (!value) return NULL;
  const type = columnType === 'any' ? naturalType(value) : undefined;
  return { text: textOf(value), type, exact: !value.source.startsWith('"') };
}

/** A list or an object stays JSON text. */
function textOf(value: JsonValue | undefined): string | null {
  if (!value || value.source === 'null') return null;
  return value.source.startsWith('"') ? (JSON.parse(value.source) as string) : value.source;
}

function naturalType({ source }: JsonValue): ValueType {
  if (source === 'true' || source === 'false') return 'boolean';
  if (!/^[-\d]/.test(source)) return 'string';
  if (/^-?\d+$/.test(source) && source !== '-0') {
    return NUMBER_TYPES.slice(0, 2).find((type) => tryValueFromText(source, type) !== undefined) ?? 'numeric';
  }
  // A double keeps any 15 digits.
  return String(Number(source)) === source || /^[-\d.]{1,16}$/.test(source) ? 'double' : 'numeric';
}

function commonType(types: ReadonlySet<ValueType>): ValueType {
  const all = [...types];
  if (all.length <= 1) return all[0] ?? 'any';
  if (!all.every((type) => NUMBER_TYPES.includes(type))) return 'any';
  // A double cannot hold every int64.
  if (types.has('int64') && types.has('double')) return 'numeric';
  return NUMBER_TYPES.findLast((type) => types.has(type)) ?? 'any';
}

function listOf(json: JsonSource, value: JsonValue): JsonValue[] {
  if (!value.source.startsWith('[')) throw json.error(value, 'a list is expected here', SHAPE_HINT);
  return json.members(value);
}

function fieldsOf(json: JsonSource, value: JsonValue): Map<string, JsonValue> {
  if (!value.source.startsWith('{')) throw json.error(value, 'an object is expected here', SHAPE_HINT);
  const fields = new Map<string, JsonValue>();
  for (const member of json.members(value)) {
    const { key = '' } = member;
    if (fields.has(key)) throw json.error(member, `the key "${key}" appears twice`, 'Remove one of them.');
    fields.set(key, member);
  }
  return fields;
}
