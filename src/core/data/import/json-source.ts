import { messageOf, type Position, type TrueupError } from '../../../support/errors.ts';
import { errorAt } from './table-builder.ts';

/** A JSON value as it is written. */
export interface JsonValue {
  readonly source: string;
  readonly offset: number;
  /** Its key, if it is in an object. */
  readonly key?: string;
}

/** Cuts valid JSON into its values' texts. `JSON.parse` alone rounds long numbers, reorders keys and has no lines. */
export class JsonSource {
  readonly root: JsonValue;
  readonly #text: string;
  readonly #file: string;
  #known = { offset: 0, line: 1, lineStart: 0 };

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
    this.root = { source: text.trim(), offset: text.length - text.trimStart().length };
    try {
      JSON.parse(text);
    } catch (error) {
      const offset = Number(/at position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
      throw this.error({ source: '', offset }, `this is not valid JSON: ${messageOf(error)}`);
    }
  }

  /** The members of a list or an object. */
  members({ source, offset }: JsonValue): JsonValue[] {
    const members: JsonValue[] = [];
    let depth = 0;
    let start = 1;
    let key: string | undefined;
    for (let at = 1; at < source.length; at++) {
      const character = source[at];
      if (character === '"') at = closingQuote(source, at);
      else if (character === '[' || character === '{') depth++;
      else if (depth > 0) depth -= character === ']' || character === '}' ? 1 : 0;
      else if (character === ':') [key, start] = [JSON.parse(source.slice(start, at)) as string, at + 1];
      else if (character === ',' || at === source.length - 1) {
        const member = source.slice(start, at).trimStart();
        if (member !== '') members.push({ source: member.trimEnd(), offset: offset + at - member.length, key });
        start = at + 1;
      }
    }
    return members;
  }

  /** Quick when asked in rising order. */
  position({ offset }: JsonValue): Position {
    let {
      offset: at,
      line,
      lineStart,
    } = offset < this.#known.offset ? { offset: 0, line: 1, lineStart: 0 } : this.#known;
    for (; at < offset; at++) if (this.#text[at] === '\n') [line, lineStart] = [line + 1, at + 1];
    this.#known = { offset, line, lineStart };
    return { file: this.#file, line, column: offset - lineStart + 1 };
  }

  error(value: JsonValue, message: string, hint?: string): TrueupError {
    return errorAt(this.position(value), 'invalid-json', message, hint);
  }
}

function closingQuote(source: string, opening: number): number {
  let at = opening + 1;
  while (source[at] !== '"') at += source[at] === '\\' ? 2 : 1;
  return at;
}
