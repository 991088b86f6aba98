import { type Position, TrueupError } from '../errors.ts';

/** How many characters a document's own entities may expand to, all together. */
const MAX_ENTITY_EXPANSION = 4_000_000;
const MAX_ENTITY_DEPTH = 16;

const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

/** Replaces references. Nothing outside the document is ever read. */
export class Entities {
  /** An external entity has no text. */
  readonly #declared = new Map<string, string | undefined>();
  #expanded = 0;

  /** Takes the entities of the DOCTYPE, and returns the document with blanks in its place, so that positions hold. */
  takeDoctype(document: string): string {
    const start = doctypeStart(document);
    if (start === undefined) return document;
    const token =
      /<!--.*?(?:-->|$)|<!ENTITY\s+([^\s%"'<>]+)\s+(?:"([^"]*)"|'([^']*)')?|"[^"]*(?:"|$)|'[^']*(?:'|$)|[[\]>]/gs;
    token.lastIndex = start;
    let inSubset = false;
    for (let match = token.exec(document); match; match = token.exec(document)) {
      const [text, name, doubleQuoted, singleQuoted] = match;
      if (name !== undefined && !this.#declared.has(name)) this.#declared.set(name, doubleQuoted ?? singleQuoted);
      if (text === '[' || text === ']') inSubset = text === '[';
      if (text === '>' && !inSubset) {
        const blanks = document.slice(start, token.lastIndex).replace(/[^\n]/g, ' ');
        return document.slice(0, start) + blanks + document.slice(token.lastIndex);
      }
    }
    return document;
  }

  decode(text: string, position: Position, depth = 0): string {
    if (!text.includes('&')) return text;
    return text.replace(/&(?:([^\s&;]+);)?/g, (_, name: string | undefined) => {
      if (name === undefined) throw invalid('"&" starts no reference', position, 'Write it as &amp;.');
      return PREDEFINED.get(name) ?? character(name) ?? this.#expand(name, position, depth);
    });
  }

  #expand(name: string, position: Position, depth: number): string {
    const text = this.#declared.get(name);
    if (text === undefined) {
      throw this.#declared.has(name)
        ? invalid(`&${name}; is an external entity, and those are never read`, position, 'Put its text in its place.')
        : invalid(`&${name}; is not defined`, position, 'Write the character itself, or "&" as &amp;.');
    }
    if (text.includes('<')) throw invalid(`&${name}; holds markup`, position, 'Put its elements in its place.');
    this.#expanded += text.length + 1;
    if (depth >= MAX_ENTITY_DEPTH || this.#expanded > MAX_ENTITY_EXPANSION) {
      const limits = `${MAX_ENTITY_DEPTH} levels or ${MAX_ENTITY_EXPANSION} characters`;
      throw new TrueupError('limit-exceeded', `entities expand past the limit of ${limits}`, {
        position,
        hint: 'Check that no entity refers to itself, or write the text out.',
      });
    }
    return this.decode(text, position, depth + 1);
  }
}

function doctypeStart(document: string): number | undefined {
  const prolog = /\s+|<\?.*?\?>|<!--.*?-->/sy;
  let offset = 0;
  while (prolog.test(document)) offset = prolog.lastIndex;
  return document.startsWith('<!DOCTYPE', offset) ? offset : undefined;
}

function character(name: string): string | undefined {
  const code = /^#(?:\d+|x[\da-fA-F]+)$/.test(name) ? Number(`0${name.slice(1)}`) : Infinity;
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}

function invalid(message: string, position: Position, hint: string): TrueupError {
  return new TrueupError('invalid-xml', message, { position, hint });
}
