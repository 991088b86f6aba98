import { limits } from '../limits.ts';
import { hasShortPieces } from './batches.ts';
import { UNPRINTABLE } from './scalars.ts';
import { isNullWord, type YamlMapping, type YamlValue } from './value.ts';

// Most specs, and all that `inspect` writes, keep to a small part of YAML: indented mappings and lists, values that end
// on their line, `|` text and comments. This reads that part several times faster than the full parser does. It judges
// nothing: at anything else, be it an error, a doubtful comment or an anchor, it gives up and leaves the file to that parser.

const KEY = /[\w$/][\w$./-]{0,200}(?=:[ \n])/y;
const PLAIN = /(?:-\w|[^\s\-?:,[\]{}#&*!|>'"%@`])[^\s:]*(?:(?::(?=\S)| +(?=[^\s#]))[^\s:]*)*/y;
const PLAIN_IN_FLOW =
  /(?:-\w|[^\s\-?:,[\]{}#&*!|>'"%@`])[^\s:,[\]{}]*(?:(?::(?=[^\s,[\]{}])| +(?=[^\s#,[\]{}]))[^\s:,[\]{}]*)*/y;
const DOUBLE_QUOTED = /"[^"\\\n\t]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\n\t]*)*"/y;
const SINGLE_QUOTED = /'[^'\n]*(?:''[^'\n]*)*'/y;
const LINE_END = / *\n| +#(?: .*)?\n/y;
const TEXT_START = /\|-?\n *(?=\S)/y;

class NotSimple extends Error {}

/** The file's one document, or undefined if it needs the full parser. */
export function readSimpleYaml(text: string): YamlMapping | undefined {
  const lines = text.includes('\r') ? text.replaceAll('\r\n', '\n') : text;
  if (!lines.endsWith('\n') || UNPRINTABLE.test(lines) || !hasShortPieces(text)) return undefined;
  try {
    return new Reader(lines).document();
  } catch (error) {
    if (error instanceof NotSimple) return undefined;
    throw error;
  }
}

class Reader {
  readonly #text: string;
  #at = 0;
  /** Of the current line; -1 at the end of the text. */
  #indent = 0;
  #values = 0;
  #collections = 0;

  constructor(text: string) {
    this.#text = text;
  }

  document(): YamlMapping {
    this.#findContent();
    if (this.#indent !== 0) throw new NotSimple();
    return this.#mapping(0, 1);
  }

  #mapping(indent: number, depth: number): YamlMapping {
    const mapping = this.#counted<Record<string, YamlValue>>({}, depth);
    do {
      const key = this.#key(mapping);
      mapping[key] = this.#endsLine() ? this.#below(indent, depth + 1) : this.#restOfLine(indent, depth + 1);
    } while (this.#continues(indent));
    return mapping;
  }

  #list(indent: number, depth: number): YamlValue[] {
    const list = this.#counted<YamlValue[]>([], depth);
    do {
      this.#countValue();
      const dash = this.#at++;
      this.#peek();
      KEY.lastIndex = this.#at;
      const isMapping = KEY.test(this.#text);
      list.push(isMapping ? this.#mapping(indent + this.#at - dash, depth + 1) : this.#restOfLine(indent, depth + 1));
    } while (this.#continues(indent) && this.#isItem());
    return list;
  }

  /** The value of a key that has nothing after it on its line. A list may stand level with its key. */
  #below(parent: number, depth: number): YamlValue {
    if (this.#indent >= parent && this.#isItem()) return this.#list(this.#indent, depth);
    return this.#indent > parent ? this.#mapping(this.#indent, depth) : null;
  }

  #restOfLine(parent: number, depth: number): YamlValue {
    if (this.#peek() === '|') return this.#blockText(parent);
    const value = this.#inline(PLAIN, depth);
    if (!this.#endsLine()) throw new NotSimple();
    return value;
  }

  #inline(plain: RegExp, depth: number): YamlValue {
    const first = this.#peek();
    if (first === '{') return this.#flowMapping(depth);
    if (first === '[') return this.#flowList(depth);
    if (first === "'") return this.#take(SINGLE_QUOTED).slice(1, -1).replaceAll("''", "'");
    if (first === '"') return JSON.parse(this.#take(DOUBLE_QUOTED)) as string;
    const text = this.#take(plain);
    return isNullWord(text) ? null : text;
  }

  #flowMapping(depth: number): YamlMapping {
    const mapping = this.#counted<Record<string, YamlValue>>({}, depth);
    for (let more = this.#opens('}'); more; more = this.#separates('}')) {
      this.#peek();
      const key = this.#key(mapping);
      mapping[key] = this.#inline(PLAIN_IN_FLOW, depth + 1);
    }
    return mapping;
  }

  #flowList(depth: number): YamlValue[] {
    const list = this.#counted<YamlValue[]>([], depth);
    for (let more = this.#opens(']'); more; more = this.#separates(']')) {
      this.#countValue();
      list.push(this.#inline(PLAIN_IN_FLOW, depth + 1));
    }
    return list;
  }

  #blockText(parent: number): string {
    const text = this.#text;
    const keepsEnd = text[this.#at + 1] === '\n';
    const indent = this.#take(TEXT_START).length - (keepsEnd ? 2 : 3);
    if (indent <= parent) throw new NotSimple();
    const lines: string[] = [];
    for (this.#at -= indent; this.#at < text.length;) {
      const start = this.#at;
      const isBlank = this.#peek() === '\n';
      if (!isBlank && this.#at - start < indent) {
        this.#at = start;
        break;
      }
      this.#at = text.indexOf('\n', start) + 1;
      lines.push(text.slice(start + indent, this.#at - 1));
    }
    while (lines.at(-1) === '') lines.pop();
    this.#findContent();
    return lines.join('\n') + (keepsEnd ? '\n' : '');
  }

  /** Passes the colon too. A key that is there already, or that every object has, is not simple. */
  #key(mapping: object): string {
    const key = this.#take(KEY);
    if (key in mapping) throw new NotSimple();
    this.#countValue();
    this.#at++;
    return key;
  }

  /** Passes an opening bracket, and tells whether an entry follows. */
  #opens(closer: string): boolean {
    this.#at++;
    if (this.#peek() !== closer) return true;
    this.#at++;
    return false;
  }

  /** Passes a comma or the closing bracket, and tells whether it was the comma. */
  #separates(closer: string): boolean {
    const mark = this.#peek();
    if (mark !== ',' && mark !== closer) throw new NotSimple();
    this.#at++;
    return mark === ',';
  }

  #continues(indent: number): boolean {
    if (this.#indent > indent) throw new NotSimple();
    return this.#indent === indent;
  }

  #isItem(): boolean {
    return this.#text.startsWith('- ', this.#at);
  }

  /** If nothing more is on this line, moves to the next that has content. */
  #endsLine(): boolean {
    LINE_END.lastIndex = this.#at;
    if (!LINE_END.test(this.#text)) return false;
    this.#at = LINE_END.lastIndex;
    this.#findContent();
    return true;
  }

  #findContent(): void {
    for (let start = this.#at; start < this.#text.length; start = this.#at) {
      const first = this.#peek();
      this.#indent = this.#at - start;
      if (first !== '\n' && first !== '#') return;
      this.#at = this.#text.indexOf('\n', start) + 1;
    }
    this.#indent = -1;
  }

  /** Passes spaces, and gives the character after them. */
  #peek(): string | undefined {
    while (this.#text.charCodeAt(this.#at) === 0x20) this.#at++;
    return this.#text[this.#at];
  }

  #take(pattern: RegExp): string {
    const start = (pattern.lastIndex = this.#at);
    if (!pattern.test(this.#text)) throw new NotSimple();
    return this.#text.slice(start, (this.#at = pattern.lastIndex));
  }

  #countValue(): void {
    if (++this.#values >= limits.values) throw new NotSimple();
  }

  #counted<Collection>(collection: Collection, depth: number): Collection {
    if (depth >= limits.depth || ++this.#collections >= limits.collections) throw new NotSimple();
    return collection;
  }
}
