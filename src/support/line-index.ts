import { firstIndexWhere } from './collections.ts';
import type { Position } from './errors.ts';

/** Turns offsets into lines and columns. The text is scanned only when the first position is asked for. */
export class LineIndex {
  readonly #text: string;
  readonly #file: string;
  #starts: number[] | undefined;

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
  }

  positionAt(offset: number): Position {
    const starts = (this.#starts ??= lineStarts(this.#text));
    const line = firstIndexWhere(starts, (start) => start > offset) || 1;
    return { file: this.#file, line, column: offset - (starts[line - 1] ?? 0) + 1 };
  }
}

function lineStarts(text: string): number[] {
  const starts = [0];
  const lineEnd = /\r\n?|\n/g;
  while (lineEnd.test(text)) starts.push(lineEnd.lastIndex);
  return starts;
}
