import type { ObjectInfo } from '../../values/core-object.ts';
import type { Column, ColumnKey, Row } from '../column.ts';

interface CommonOptions {
  /** Default: all, in the model's order. */
  readonly columns?: readonly ColumnKey[];
  /** Default: all. A forward-only model needs them in rising order. */
  readonly rows?: Iterable<number>;
  /** Write NULL for a value that is not of its column's type. By default it is written as it is. */
  readonly invalidAsNull?: boolean;
}

export interface CsvExportOptions extends CommonOptions {
  readonly format: 'csv';
  /** Default: a comma. */
  readonly separator?: string;
  /** Default: a double quote. */
  readonly quote?: string;
  /** Quote every value but NULL. By default only those that need it are quoted. */
  readonly quoteAll?: boolean;
  /** Start with the columns' names. Default: true. */
  readonly header?: boolean;
  /** Write NULL as nothing, rather than as an unquoted `NULL`. */
  readonly nullAsEmpty?: boolean;
  /** Put an apostrophe before text that a spreadsheet would run as a formula. */
  readonly neutralizeFormulas?: boolean;
  /** Start with a byte-order mark, without which Excel does not read UTF-8. */
  readonly bom?: boolean;
  readonly lineEnd?: '\n' | '\r\n';
}

export interface XmlExportOptions extends CommonOptions {
  readonly format: 'xml';
  /** Default: the model's name. */
  readonly name?: string;
}

export interface JsonExportOptions extends CommonOptions {
  readonly format: 'json';
  /** Write `{ version, columns, rows }`, which keeps the types, rather than a list of objects. */
  readonly typed?: boolean;
}

export interface TableExportOptions extends CommonOptions {
  readonly format: 'table';
  /** A line above the table. */
  readonly name?: string;
  /** Start with the columns' titles. Default: true. */
  readonly header?: boolean;
  /** End with the number of rows. Default: true. */
  readonly footer?: boolean;
  readonly nullAsEmpty?: boolean;
  /** Default: true. */
  readonly columnSeparators?: boolean;
  /** A rule under the titles. Default: true. */
  readonly separatorLine?: boolean;
  /** Add a first column that counts from 0. */
  readonly rowNumbers?: boolean;
  /** Cut longer lines to this many terminal cells. */
  readonly maxWidth?: number;
}

export type ExportOptions = CsvExportOptions | XmlExportOptions | JsonExportOptions | TableExportOptions;

/** The part of a model that is to be written. */
export interface Selection extends ObjectInfo {
  readonly columns: readonly Column[];
  readonly batches: AsyncIterable<readonly Row[]>;
}
