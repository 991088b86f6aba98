import { type JSONVisitor, visit } from 'jsonc-parser';
import type { Position, TrueupError } from '../../../support/errors.ts';
import { jsonErrorText } from '../../../support/json.ts';
import { LineIndex } from '../../../support/line-index.ts';
import { errorAt } from './table-builder.ts';

/** The parser calls itself for each level, so far deeper nesting would overflow the stack. */
const MAX_DEPTH = 1000;

/** A JSON value as it is written. */
export interface JsonValue {
  readonly source: string;
  readonly offset: number;
  /** Its key, if it is in an object. */
  readonly key?: string;
}

/** Gives the texts of a document's values. `JSON.parse` would round long numbers, reorder keys and give no lines. */
export class JsonSource {
  readonly root: JsonValue;
  readonly #lines: LineIndex;

  constructor(text: string, file: string) {
    this.#lines = new LineIndex(text, file);
    this.root = { source: text.trim(), offset: text.length - text.trimStart().length };
  }

  /** The members of a list or an object. They are read a level at a time, since a whole tree takes much memory. */
  members({ source, offset }: JsonValue): JsonValue[] {
    const members: JsonValue[] = [];
    let [depth, start] = [0, 0];
    let key: string | undefined;
    const add = (from: number, to: number): void => {
      if (depth === 1) members.push({ source: source.slice(from, to), offset: offset + from, key });
    };
    const open = (at: number): void => {
      if (depth++ === 1) start = at;
      if (depth <= MAX_DEPTH) return;
      const message = `nesting is deeper than the limit of ${MAX_DEPTH} levels`;
      throw errorAt(this.position({ offset: offset + at }), 'limit-exceeded', message, 'Check the brackets.');
    };
    const close = (at: number): void => {
      depth--;
      add(start, at + 1);
    };
    const visitor: JSONVisitor = {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty: (name) => void (key = depth === 1 ? name : key),
      onLiteralValue: (_value, at, length) => add(at, at + length),
      onError: (code, at) => {
        throw this.error({ offset: offset + at }, `this is not valid JSON: ${jsonErrorText(code)}`);
      },
    };
    visit(source, visitor, { disallowComments: true });
    return members;
  }

  position({ offset }: Pick<JsonValue, 'offset'>): Position {
    return this.#lines.positionAt(offset);
  }

  error(value: Pick<JsonValue, 'offset'>, message: string, hint?: string): TrueupError {
    return errorAt(this.position(value), 'invalid-json', message, hint);
  }
}
