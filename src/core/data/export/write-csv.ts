import { unicodeEscape } from '../../../support/words.ts';
import { addQuotes } from '../../values/sql-quoting.ts';
import { valueToText } from '../../values/value-text.ts';
import { isNumberType, type Value } from '../../values/value-type.ts';
import { DECIMAL } from '../../values/value.ts';
import type { Row } from '../column.ts';
import { checkCsvSyntax, SEPARATORS } from '../csv-syntax.ts';
import type { CsvExportOptions, Selection } from './export-options.ts';

const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** Quotes are what tells the text `"NULL"` from NULL and keeps blanks, so this decides on them for each field. */
export async function* writeCsv({ columns, batches }: Selection, options: CsvExportOptions): AsyncIterable<string> {
  const { separator = ',', quote = '"', lineEnd = '\n', header = true, quoteAll, neutralizeFormulas } = options;
  checkCsvSyntax(separator, quote);
  const nullText = options.nullAsEmpty ? '' : 'NULL';
  // All separators are quoted, and so is a start like another format's, so that an import cannot detect the wrong form.
  const special = [...SEPARATORS, separator, quote].map(unicodeEscape).join('');
  const needsQuotes = new RegExp(String.raw`[\0-\x1f${special}]|^[\s<[{]|^sep=|\s$|^(?:null)?$`, 'i');
  const numeric = columns.map(({ type }) => isNumberType(type));

  const field = (value: Value, isNumeric = false): string => {
    if (value === null) return nullText;
    let text = valueToText(value);
    if (neutralizeFormulas && typeof value === 'string' && FORMULA.test(text) && !(isNumeric && DECIMAL.test(text))) {
      text = `'${text}`;
    }
    return quoteAll || needsQuotes.test(text) ? addQuotes(text, quote) : text;
  };
  const line = (row: Row): string => row.map((value, at) => field(value, numeric[at])).join(separator) + lineEnd;

  if (options.bom) yield '\uFEFF';
  if (header) yield columns.map(({ name }) => field(name)).join(separator) + lineEnd;
  for await (const rows of batches) yield rows.map(line).join('');
}
