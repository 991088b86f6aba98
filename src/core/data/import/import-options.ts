import type { ValueType } from '../../values/value-type.ts';

export interface ImportOptions {
  /** Default: what the file's extension says, or else its first characters. */
  readonly format?: 'csv' | 'xml' | 'json';
  /** The name to show in errors. */
  readonly file?: string;
  /** Needed only for a legacy encoding that the file does not declare. */
  readonly encoding?: string;
  /** The columns' types, by position or by name. A name that the file lacks is ignored. */
  readonly types?: readonly (ValueType | undefined)[] | Readonly<Record<string, ValueType | undefined>>;
  /** Make a bad or missing value NULL, and note it in `errors`. By default it fails the import. */
  readonly lenient?: boolean;
  /** Say how numbers are written, and they may also be grouped: `1.234,5` with a comma, `1,234.5` with a point. */
  readonly decimalMark?: '.' | ',';
  /** Say how dates such as `01/02/2024` are to be read. By default they are refused. */
  readonly dateOrder?: 'dmy' | 'mdy';
  /** @internal Hints for errors, in place of those that name these options. */
  readonly hints?: { readonly encoding: string; readonly rowLength: string };

  /** CSV. Default: whichever of comma, semicolon, tab and bar the file uses. */
  readonly separator?: string;
  /** CSV. Default: a double quote. */
  readonly quote?: string;
  /** CSV: whether the first row names the columns. Default: true. Without it they are `column_0` and so on. */
  readonly header?: boolean;
  /** CSV: the number of lines before the table. By default a title above the header is recognised. */
  readonly skipLines?: number;
  /** CSV: an unquoted empty field is NULL in text columns too. */
  readonly nullAsEmpty?: boolean;
  /** CSV: `NULL` is NULL in any case and even in quotes, which is how libgda writes it. */
  readonly quotedNull?: boolean;
  /** CSV: a row with nothing in it is data. */
  readonly keepBlankRows?: boolean;
}
