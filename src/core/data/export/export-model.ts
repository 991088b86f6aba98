import type { Writable } from 'node:stream';
import { TrueupError } from '../../../support/errors.ts';
import { replaceFile, writeToStream } from '../../../support/files.ts';
import { tryValue } from '../../values/value.ts';
import type { Row } from '../column.ts';
import type { DataModel } from '../data-model.ts';
import type { ExportOptions, Selection } from './export-options.ts';
import { writeCsv } from './write-csv.ts';
import { writeJson } from './write-json.ts';
import { writeTable } from './write-table.ts';
import { writeXml } from './write-xml.ts';

/** The model as text, piece by piece. Rows are read only as the pieces are taken. */
export function exportChunks(model: DataModel, options: ExportOptions): AsyncIterable<string> {
  const selection = select(model, options);
  switch (options.format) {
    case 'csv':
      return writeCsv(selection, options);
    case 'xml':
      return writeXml(selection, options);
    case 'json':
      return writeJson(selection, options);
    case 'table':
      return writeTable(selection, options);
    default:
      throw new TrueupError('invalid-option', `there is no export format "${(options as ExportOptions).format}"`, {
        hint: 'Use csv, xml, json or table.',
      });
  }
}

export async function exportToString(model: DataModel, options: ExportOptions): Promise<string> {
  let text = '';
  for await (const chunk of exportChunks(model, options)) text += chunk;
  return text;
}

/** Writes at the stream's pace, and leaves it open. */
export async function exportToStream(model: DataModel, stream: Writable, options: ExportOptions): Promise<void> {
  await writeToStream(stream, exportChunks(model, options));
}

/** Writes the file whole or not at all. One that exists is replaced only with `overwrite`. */
export async function exportToFile(
  model: DataModel,
  path: string,
  options: ExportOptions & { readonly overwrite?: boolean },
): Promise<void> {
  await replaceFile(path, exportChunks(model, options), { overwrite: options.overwrite ?? false });
}

function select(model: DataModel, { columns: keys, rows, invalidAsNull = false }: ExportOptions): Selection {
  const indexes = keys?.map((key) => model.columnIndex(key));
  const columns = indexes?.map((index) => model.column(index)) ?? model.columns;
  const reshape = (row: Row): Row =>
    columns.map(({ type }, at) => {
      const value = row[indexes?.[at] ?? at] ?? null;
      return invalidAsNull && tryValue(value, type) === undefined ? null : value;
    });

  async function* batches(): AsyncIterable<readonly Row[]> {
    for await (const batch of rows ? chosenRows(model, rows) : model.batches()) {
      yield indexes || invalidAsNull ? batch.map(reshape) : batch;
    }
  }
  return { id: model.id, name: model.name, description: model.description, columns, batches: batches() };
}

async function* chosenRows(model: DataModel, numbers: Iterable<number>): AsyncIterable<readonly Row[]> {
  for (const number of numbers) {
    const row = await model.fetchRow(number);
    if (!row) throw new TrueupError('row-out-of-range', `there is no row ${number}`, { hint: 'Rows count from 0.' });
    yield [row];
  }
}
