import { createRequire } from 'node:module';
import type * as CsvParse from 'csv-parse/sync';
import { checkCsvSyntax, SEPARATORS } from '../csv-syntax.ts';
import type { ImportOptions } from './import-options.ts';
import { errorAt } from './table-builder.ts';

export interface Field {
  readonly text: string;
  readonly quoted: boolean;
}

export interface CsvRecord {
  readonly fields: readonly Field[];
  readonly line: number;
}

const LINE_END = /\r\n?|\n/g;
const SAMPLE_LENGTH = 65_536;

/** Calls `visit` with each record, blank ones included. Unquoted fields are trimmed. */
export function readRecords(
  input: string,
  file: string,
  options: ImportOptions,
  visit: (record: CsvRecord) => void,
): void {
  const { quote = '"', skipLines = 0 } = options;
  // DOS programs end a file with Ctrl-Z.
  let text = dropLines(input.endsWith('\x1a') ? input.slice(0, -1) : input, skipLines);
  // Excel's way to name the separator.
  const declared = /^sep=([^\w\r\n])\1*(?:\r\n?|\n)/i.exec(text);
  if (declared) text = text.slice(declared[0].length);
  const separator = options.separator ?? declared?.[1] ?? detectSeparator(text, quote);
  checkCsvSyntax(separator, quote);

  const { parse, CsvError } = createRequire(import.meta.url)('csv-parse/sync') as typeof CsvParse;
  let line = skipLines + (declared ? 2 : 1);
  let fields: Field[] = [];
  try {
    parse(text, {
      delimiter: separator,
      quote,
      escape: quote,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      // Being told of quotes slows the parser down several times.
      cast: text.includes(quote) && ((value, { quoting }) => fields.push({ text: value, quoted: quoting })),
      on_record: (values: string[]) => {
        if (fields.length === 0) fields = values.map((value) => ({ text: value, quoted: false }));
        visit({ fields, line });
        // The parser's own count takes a CRLF in quotes for two lines.
        line = fields.reduce((sum, field) => sum + (field.text.match(LINE_END)?.length ?? 0), line + 1);
        fields = [];
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fault = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : 'text follows a closing quote';
    const hint = `Put the whole value between ${quote} and ${quote}, and double each ${quote} inside it.`;
    throw errorAt({ file, line, column: 1 }, 'invalid-csv', fault, hint);
  }
}

function dropLines(text: string, count: number): string {
  let start = 0;
  let dropped = 0;
  for (const end of text.matchAll(LINE_END)) {
    if (dropped++ >= count) return text.slice(start);
    start = end.index + end[0].length;
  }
  return dropped < count ? '' : text.slice(start);
}

/** The separator on whose count the most lines agree, provided that most lines have it at all. */
function detectSeparator(text: string, quote: string): string {
  const lines = text
    .slice(0, SAMPLE_LENGTH)
    .split(quote)
    .filter((_part, index) => index % 2 === 0)
    .join('q')
    .split(LINE_END)
    .filter((line) => line.trim() !== '');
  let best = { separator: ',', agreeing: 0, width: 0 };
  for (const separator of SEPARATORS) {
    const widths = lines.map((line) => line.split(separator).length).filter((width) => width > 1);
    if (widths.length * 2 < lines.length) continue;
    const tally = new Map<number, number>();
    for (const width of widths) {
      const agreeing = (tally.get(width) ?? 0) + 1;
      tally.set(width, agreeing);
      if (agreeing > best.agreeing || (agreeing === best.agreeing && width > best.width)) {
        best = { separator, agreeing, width };
      }
    }
  }
  return best.separator;
}
