import { decodeText } from '../../support/decode-text.ts';
import { type Position, TrueupError } from '../../support/errors.ts';
import { displayName, readBytes } from '../../support/files.ts';
import { parseXml } from '../../support/xml.ts';
import type { Row } from './column.ts';
import { DataModel } from './data-model.ts';
import type { ImportOptions } from './import/import-options.ts';
import { readCsv } from './import/read-csv.ts';
import { readJson } from './import/read-json.ts';
import { readArray } from './import/read-xml.ts';
import type { TableBuilder } from './import/table-builder.ts';

const ENCODING_HINT = 'Save the file as UTF-8, or name its encoding, such as windows-1252, in the encoding option.';
const EXTENSIONS: Readonly<Record<string, ImportOptions['format']>> = {
  csv: 'csv',
  tsv: 'csv',
  xml: 'xml',
  json: 'json',
};

/** The rows of a CSV, XML or JSON document, read-only and in memory. */
export class DataModelImport extends DataModel {
  readonly #table: TableBuilder;
  readonly #file: string;

  private constructor(table: TableBuilder, file: string) {
    super(table.columns, table.info);
    this.#table = table;
    this.#file = file;
  }

  static parse(input: string | Uint8Array, options: ImportOptions = {}): DataModelImport {
    const { file = '<input>' } = options;
    const text = typeof input === 'string' ? input.replace(/^\uFEFF/, '') : decode(input, file, options);
    return new DataModelImport(readTable(text, file, options), file);
  }

  /** Reads a file, or standard input for `-`. */
  static async load(path: string, options: ImportOptions = {}): Promise<DataModelImport> {
    return DataModelImport.parse(await readBytes(path), { ...options, file: options.file ?? displayName(path) });
  }

  override get rowCount(): number {
    return this.#table.rows.length;
  }

  /** With `lenient`, the first thousand faults. */
  override get errors(): readonly TrueupError[] {
    return this.#table.errors;
  }

  /** Where a row starts in the document. */
  positionOf(row: number): Position {
    this.checkRow(row);
    return { file: this.#file, line: this.#table.lines[row] ?? 1, column: 1 };
  }

  protected override readRow(row: number): Row {
    return this.#table.rows[row] as Row;
  }
}

function decode(bytes: Uint8Array, file: string, { encoding, hints }: ImportOptions): string {
  const head = Buffer.from(bytes.subarray(0, 64)).toString('latin1');
  if (head.startsWith('PK\x03\x04') || head.startsWith('\xd0\xcf\x11\xe0')) {
    throw new TrueupError('unsupported-format', `${file} is a workbook or an archive, not text`, {
      hint: 'Save the sheet as CSV.',
    });
  }
  const hint = hints?.encoding ?? ENCODING_HINT;
  // Only XML declares its encoding. In other formats, what looks like a declaration is data.
  return decodeText(bytes, { file, encoding, declarations: /^\s*<\?xml/.test(head), hint });
}

function readTable(text: string, file: string, options: ImportOptions): TableBuilder {
  const format =
    options.format ?? EXTENSIONS[/\.(csv|tsv|xml|json)$/i.exec(file)?.[1]?.toLowerCase() ?? ''] ?? detectFormat(text);
  if (format === 'csv') return readCsv(text, file, options);
  if (format === 'json') return readJson(text, file, options);
  if (format === 'xml') return readArray(parseXml(text, { file }), options);
  throw new TrueupError('invalid-option', `there is no import format "${String(format)}"`, {
    hint: 'Use csv, xml or json.',
  });
}

function detectFormat(text: string): ImportOptions['format'] {
  if (/^\s*<(?:\?xml|!|gda_array)/.test(text)) return 'xml';
  return /^\s*(?:\[\s*[[{\]]|\{\s*")/.test(text) ? 'json' : 'csv';
}
