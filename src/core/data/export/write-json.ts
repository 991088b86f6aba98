import { valueToText } from '../../values/value-text.ts';
import type { Value, ValueType } from '../../values/value-type.ts';
import { uniqueNames } from '../column-list.ts';
import type { Row } from '../column.ts';
import type { JsonExportOptions, Selection } from './export-options.ts';
import { ownType } from './own-type.ts';

export async function* writeJson(selection: Selection, { typed }: JsonExportOptions): AsyncIterable<string> {
  const { id, name, description, columns, batches } = selection;
  if (!typed) {
    const keys = uniqueNames(columns).map((key) => `${JSON.stringify(key)}:`);
    yield* list(batches, (row) => `{${row.map((value, at) => `${keys[at]}${scalar(value)}`).join(',')}}`);
    yield '\n';
    return;
  }
  const described = columns.map(({ name, type, nullable, title }) => ({
    name,
    type,
    ...(nullable ? {} : { nullable }),
    ...(title === name ? {} : { title }),
  }));
  yield `${JSON.stringify({ version: 1, id, name, description, columns: described }).slice(0, -1)},"rows":`;
  yield* list(batches, (row) => `[${row.map((value, at) => typedCell(value, columns[at]?.type ?? 'any')).join(',')}]`);
  yield '}\n';
}

async function* list(batches: Selection['batches'], item: (row: Row) => string): AsyncIterable<string> {
  let empty = true;
  for await (const rows of batches) {
    if (rows.length === 0) continue;
    yield `${empty ? '[' : ','}\n  ${rows.map(item).join(',\n  ')}`;
    empty = false;
  }
  yield empty ? '[]' : '\n]';
}

/** What a JSON reader would round, or has no form for, becomes a string. */
function scalar(value: Value): string {
  if (value === null) return 'null';
  const text = valueToText(value);
  if (typeof value === 'boolean' || Number.isFinite(value)) return text;
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? text : JSON.stringify(text);
}

function typedCell(value: Value, columnType: ValueType): string {
  const type = ownType(value, columnType);
  return type === undefined ? scalar(value) : `{"${type}":${scalar(value)}}`;
}
