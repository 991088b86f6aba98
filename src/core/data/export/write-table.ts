import { counted, unicodeEscape } from '../../../support/words.ts';
import { valueToText } from '../../values/value-text.ts';
import { isNumberType, type Value } from '../../values/value-type.ts';
import type { Row } from '../column.ts';
import type { Selection, TableExportOptions } from './export-options.ts';

/** Widths come from this many rows, so that memory is bounded. A wider value further down shifts its own line. */
const MEASURED_ROWS = 10_000;
/** One huge value must not pad every line to its size. */
const MAX_PADDED_WIDTH = 200;

type Measure = (text: string) => number;

interface Cell {
  readonly lines: readonly string[];
  readonly right: boolean;
}

export async function* writeTable({ columns, batches }: Selection, options: TableExportOptions): AsyncIterable<string> {
  const { name, header = true, footer = true, separatorLine = true, rowNumbers = false } = options;
  const { default: stringWidth } = await import('string-width');
  const layout = new Layout(options, (text) => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text)));
  const nullText = options.nullAsEmpty ? '' : 'NULL';
  const numeric = columns.map(({ type }) => isNumberType(type));
  const titles = [...(rowNumbers ? ['#'] : []), ...columns.map(({ title }) => title)].map((title) => cell(title));

  let count = 0;
  const toCells = (row: Row): Cell[] => {
    const cells = row.map((value, at) => cell(value ?? nullText, numeric[at]));
    if (rowNumbers) cells.unshift(cell(count));
    count++;
    return cells;
  };
  const start = (rows: readonly Cell[][]): string => {
    layout.fit(header ? [titles, ...rows] : rows);
    const heading = header ? layout.row(titles) + (separatorLine ? layout.rule() : '') : '';
    return (name === undefined ? '' : layout.line(printable(name))) + heading + layout.rows(rows);
  };

  let held: Cell[][] | undefined = [];
  for await (const rows of batches) {
    if (!held) {
      yield layout.rows(rows.map(toCells));
      continue;
    }
    for (const row of rows) held.push(toCells(row));
    if (held.length < MEASURED_ROWS) continue;
    yield start(held);
    held = undefined;
  }
  if (held) yield start(held);
  if (footer) yield layout.line(`(${counted(count, 'row')})`);
}

function cell(value: NonNullable<Value>, numeric = false): Cell {
  const right = numeric || typeof value === 'number' || typeof value === 'bigint';
  return { lines: valueToText(value).split(/\r?\n/).map(printable), right };
}

/** Stored text must not move a terminal's cursor, recolour it or reverse a line. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    character === '\t' ? '\\t' : unicodeEscape(character),
  );
}

class Layout {
  readonly #widths: number[] = [];
  readonly #measure: Measure;
  readonly #separators: boolean;
  readonly #maxWidth: number;

  constructor({ columnSeparators = true, maxWidth = 0 }: TableExportOptions, measure: Measure) {
    this.#measure = measure;
    this.#separators = columnSeparators;
    this.#maxWidth = maxWidth > 0 ? maxWidth : Infinity;
  }

  fit(rows: readonly Cell[][]): void {
    for (const cells of rows) {
      cells.forEach(({ lines }, at) => {
        const widest = lines.reduce((most, line) => Math.max(most, this.#measure(line)), this.#widths[at] ?? 0);
        this.#widths[at] = Math.min(widest, MAX_PADDED_WIDTH);
      });
    }
  }

  rows(rows: readonly Cell[][]): string {
    return rows.map((cells) => this.row(cells)).join('');
  }

  row(cells: readonly Cell[]): string {
    const height = cells.reduce((most, { lines }) => Math.max(most, lines.length), 1);
    let text = '';
    for (let level = 0; level < height; level++) {
      const parts = cells.map(({ lines, right }, at) => {
        const part = lines[level] ?? '';
        const padding = ' '.repeat(Math.max(0, (this.#widths[at] ?? 0) - this.#measure(part)));
        return right ? padding + part : part + padding;
      });
      text += this.line(parts.join(this.#separators ? ' │ ' : '  ').trimEnd());
    }
    return text;
  }

  rule(): string {
    return this.line(this.#widths.map((width) => '─'.repeat(width)).join(this.#separators ? '─┼─' : '  '));
  }

  line(text: string): string {
    if (this.#maxWidth === Infinity || this.#measure(text) <= this.#maxWidth) return `${text}\n`;
    let kept = '';
    let room = this.#maxWidth - 1;
    for (const { segment } of new Intl.Segmenter().segment(text)) {
      room -= this.#measure(segment);
      if (room < 0) break;
      kept += segment;
    }
    return `${kept}…\n`;
  }
}
