import { CHOMPING_MODE, COLLECTION_STYLE, type Event, EVENT_ID, SCALAR_STYLE } from 'js-yaml';
import type { Composer } from './composer.ts';

// JSON has no lines at which it could be cut into pieces for the YAML parser, but its grammar is small. It may have the
// comments and trailing commas that editors allow. Anything else is left to that parser, which words the errors.

const BATCH = 10_000;
const TOKEN = /[{}[\],:"]|-?\d[\d.eE+-]*|true|false|null/y;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const UNMARKED = { anchorStart: -1, anchorEnd: -1, tagStart: -1, tagEnd: -1 } as const;
const POP = { type: EVENT_ID.POP } as const;

/** What may come next. */
type Expecting = 'value' | 'key' | 'colon' | 'comma';

/** Feeds a JSON object to the composer. Returns false, having fed it part, if the text is something else. */
export function composeJson(text: string, composer: Composer): boolean {
  const closers: string[] = [];
  let events: Event[] = [];
  let expecting: Expecting = 'value';
  let previous = '';
  let at = 0;
  do {
    TOKEN.lastIndex = afterBlanks(text, at);
    const token = TOKEN.exec(text)?.[0];
    if (token === undefined || (previous === '' && token !== '{')) return false;
    at = TOKEN.lastIndex;
    if (token === ',' || token === ':') {
      if (expecting !== (token === ',' ? 'comma' : 'colon')) return false;
      expecting = token === ',' && closers.at(-1) === '}' ? 'key' : 'value';
    } else if (token === '}' || token === ']') {
      if (closers.pop() !== token || (expecting !== 'comma' && !'{[,'.includes(previous))) return false;
      events.push(POP);
      expecting = 'comma';
    } else if (expecting !== 'value' && (expecting !== 'key' || token !== '"')) {
      return false;
    } else if (token === '{' || token === '[') {
      const type = token === '{' ? EVENT_ID.MAPPING : EVENT_ID.SEQUENCE;
      events.push({ type, start: at - 1, style: COLLECTION_STYLE.FLOW, ...UNMARKED });
      closers.push(token === '{' ? '}' : ']');
      expecting = token === '{' ? 'key' : 'value';
    } else {
      const string = token === '"' ? stringAt(text, at) : undefined;
      if (token === '"' && !string) return false;
      events.push(string ? scalar(at, string.end, true, !string.escaped) : scalar(at - token.length, at, false, true));
      if (string) at = string.end + 1;
      expecting = expecting === 'key' ? 'colon' : 'comma';
    }
    previous = token;
    if (events.length >= BATCH || closers.length === 0) {
      composer.consume(events, text, 0);
      events = [];
    }
  } while (closers.length > 0);
  return afterBlanks(text, at) === text.length;
}

function afterBlanks(text: string, start: number): number {
  for (let at = start; ; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) continue;
    COMMENT.lastIndex = at;
    if (code !== 0x2f || !COMMENT.test(text)) return at;
    at = COMMENT.lastIndex - 1;
  }
}

function stringAt(text: string, start: number): { end: number; escaped: boolean } | undefined {
  let escaped = false;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) return { end: at, escaped };
    if (code < 0x20) return undefined;
    if (code !== 0x5c) continue;
    escaped = true;
    if (!/^(?:["\\/bfnrt]|u[\da-fA-F]{4})/.test(text.slice(at + 1, at + 6))) return undefined;
    at++;
  }
  return undefined;
}

function scalar(valueStart: number, valueEnd: number, isQuoted: boolean, fast: boolean): Event {
  const style = isQuoted ? SCALAR_STYLE.DOUBLE_QUOTED : SCALAR_STYLE.PLAIN;
  return {
    type: EVENT_ID.SCALAR,
    valueStart,
    valueEnd,
    ...UNMARKED,
    style,
    chomping: CHOMPING_MODE.CLIP,
    indent: -1,
    fast,
  };
}
