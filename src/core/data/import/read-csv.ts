import type { ValueType } from '../../values/value-type.ts';
import { DECIMAL } from '../../values/value.ts';
import type { ColumnOptions } from '../column.ts';
import { type CsvRecord, type Field, readRecords } from './csv-records.ts';
import type { ImportOptions } from './import-options.ts';
import { type Cell, errorAt, requestedType, TableBuilder } from './table-builder.ts';

/** The header is looked for among this many records. */
const LOOKAHEAD = 50;
const MAX_TITLE_LINES = 5;
const LENGTH_HINT =
  'Quote a value that holds the separator. If the table starts further down, or has another separator, set skipLines or separator.';

export function readCsv(text: string, file: string, options: ImportOptions): TableBuilder {
  const opening: CsvRecord[] = [];
  let table: TableBuilder | undefined;
  readRecords(text, file, options, (record) => {
    const blank = !record.fields.some(isFilled);
    if (blank && !options.keepBlankRows) return;
    if (table) addRecord(table, record, file, options);
    else if (opening.push(record) === LOOKAHEAD) table = startTable(opening, file, options);
  });
  return table ?? startTable(opening, file, options);
}

function startTable(records: readonly CsvRecord[], file: string, options: ImportOptions): TableBuilder {
  const { header = true } = options;
  const start = header && options.skipLines === undefined ? headerIndex(records, options) : 0;
  const first = records[start]?.fields;
  if (!first && header) {
    throw errorAt(
      { file, line: 1, column: 1 },
      'invalid-csv',
      'the file is empty',
      'Start it with the names of the columns.',
    );
  }
  const names = (header ? first?.slice(0, filledWidth(first)) : first) ?? [];
  const table = new TableBuilder(
    describeColumns(
      names.map((field, index) => (header && isFilled(field) ? field.text : `column_${index}`)),
      options,
    ),
    options,
    { name: start > 0 ? records[0]?.fields[0]?.text : undefined },
  );
  for (const record of records.slice(header ? start + 1 : 0)) addRecord(table, record, file, options);
  return table;
}

/** A heading that differs only in case from a name in `types` takes that name. */
function describeColumns(titles: readonly string[], { types = {} }: ImportOptions): ColumnOptions[] {
  const wanted = Object.keys(types);
  const absent = new Map(wanted.filter((name) => !titles.includes(name)).map((name) => [name.toLowerCase(), name]));
  return titles.map((title) => {
    const name = wanted.includes(title) ? title : (absent.get(title.toLowerCase()) ?? title);
    return { name, title, type: 'string' };
  });
}

/** Passes over title lines, but only if what follows them is plainly a header and a table of its width. */
function headerIndex(records: readonly CsvRecord[], options: ImportOptions): number {
  const index = records.findIndex((record, at) => !mayBeTitle(record, records[at + 1], options));
  const names = records[index]?.fields;
  if (!names || index > MAX_TITLE_LINES) return 0;
  const width = filledWidth(names);
  const rest = records.slice(index + 1);
  const fitting = rest.filter(({ fields }) => fields.length >= width).length;
  const isHeader = width > 1 && !names.some(({ text }) => DECIMAL.test(text) && !/^(?:19|20)\d\d$/.test(text));
  return isHeader && fitting * 2 >= rest.length ? index : 0;
}

/** A lone first cell that is no column's name, a comment, or a short line with a blank one under it. */
function mayBeTitle({ fields, line }: CsvRecord, next: CsvRecord | undefined, options: ImportOptions): boolean {
  const width = filledWidth(fields);
  const { text = '', quoted = false } = fields[0] ?? {};
  if (!next || requestedType(options, text, -1) !== undefined) return false;
  const standsApart = next.line > line + 1 || (!quoted && text.startsWith('#'));
  return width === 1 || (standsApart && width < filledWidth(next.fields));
}

function addRecord(table: TableBuilder, { fields, line }: CsvRecord, file: string, options: ImportOptions): void {
  // Spreadsheets pad rows with empty cells.
  const kept = fields.slice(0, Math.max(table.columns.length, filledWidth(fields)));
  const cells = kept.map((field, index) => toCell(field, table.columns[index]?.type ?? 'string', options));
  table.add(cells, { file, line, column: 1 }, options.hints?.rowLength ?? LENGTH_HINT);
}

function toCell({ text, quoted }: Field, type: ValueType, { nullAsEmpty, quotedNull }: ImportOptions): Cell {
  const saysNull = text.length === 4 && text.toUpperCase() === 'NULL';
  if (saysNull && quotedNull) return { text: null };
  // In a text column, Null is somebody's name.
  const isNull =
    type === 'string' || type === 'any'
      ? !quoted && (text === 'NULL' || (text === '' && nullAsEmpty))
      : saysNull || (text === '' && !(quoted && type === 'binary'));
  return { text: isNull ? null : text };
}

function isFilled({ text, quoted }: Field): boolean {
  return quoted || text !== '';
}

function filledWidth(fields: readonly Field[]): number {
  return fields.findLastIndex(isFilled) + 1;
}
