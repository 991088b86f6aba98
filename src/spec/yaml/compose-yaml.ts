import { type Event, EVENT_ID, parseEvents, YAMLException } from 'js-yaml';
import { limits } from '../limits.ts';
import type { Composer } from './composer.ts';
import { Halt, isSyntaxError, syntaxFinding, tooDeep } from './findings.ts';
import { composeEvents } from './yaml-events.ts';

// The parser returns all its events at once, and they take twenty times the memory of the text. So a long top-level
// list is cut between items, and parsed a piece at a time.

const PIECE_LENGTH = 64 * 1024;
/** Put before a piece that starts at an item, to give it back its place in a mapping. */
const LEAD = '_:\n';
const LIST_START = /^[\w-]+:[ \t]*(?:#.*)?\r?\n(?:[ \t]*(?:#.*)?\r?\n)*?( *)-\s/gm;
const LIST_END = /\n(?!-\s)[^\s#]/g;

/** Feeds YAML to a composer from `make`, and returns that. */
export function composeYaml(text: string, make: () => Composer): Composer {
  const cuts = text.length > PIECE_LENGTH ? cutsOf(text) : [];
  if (cuts.length > 0) {
    const composer = make();
    try {
      if (composePieces(text, cuts, composer)) return composer;
    } catch (error) {
      // A cut inside quotes looks like a syntax error, so the whole text has the last word, if it is small enough.
      if (!isSyntaxError(error) || hasTooManyEntries(text)) throw error;
    }
  }
  const composer = make();
  composeEvents(parse(text, 0), text, 0, composer);
  return composer;
}

/** Returns false if a cut was not between two items of a top-level list after all. */
function composePieces(text: string, cuts: readonly number[], composer: Composer): boolean {
  let start = 0;
  for (const end of [...cuts, text.length]) {
    const lead = start === 0 ? '' : LEAD;
    const piece = lead + text.slice(start, end);
    const events = parse(piece, start - lead.length);
    // A lead opens a document, a mapping, its key and a list. Three pops close them.
    if (lead && events[3]?.type !== EVENT_ID.SEQUENCE) return false;
    const isLast = end === text.length;
    composeEvents(events.slice(lead ? 4 : 0, isLast ? undefined : -3), piece, start - lead.length, composer);
    if (!isLast && !composer.isInTopList) return false;
    start = end;
  }
  return true;
}

function cutsOf(text: string): number[] {
  const cuts: number[] = [];
  for (const list of text.matchAll(LIST_START)) {
    const start = list.index + list[0].length;
    LIST_END.lastIndex = start;
    const body = text.slice(start, LIST_END.exec(text)?.index);
    const item = new RegExp(`\\n${list[1]}-\\s`, 'g');
    for (;;) {
      item.lastIndex = Math.max(0, (cuts.at(-1) ?? 0) + PIECE_LENGTH - start);
      const next = item.exec(body);
      if (!next) break;
      cuts.push(start + next.index + 1);
    }
  }
  return cuts;
}

function parse(text: string, base: number): Event[] {
  if (hasTooManyEntries(text)) {
    throw new Halt({
      code: 'limit-exceeded',
      message: `more than the limit of ${limits.entriesAtOnce} entries would have to be read at once`,
      hint: 'Write top-level lists with a "-" for each item, or split the file. Many rows belong in a CSV file.',
      offset: Math.max(0, base + LEAD.length * Math.sign(base)),
    });
  }
  try {
    return parseEvents(text, { maxDepth: limits.depth + 1 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const offset = Math.min(error.mark?.position ?? 0, text.length);
    if (error.reason.includes('maxDepth')) throw tooDeep(base + offset);
    const finding = syntaxFinding(error.reason, text, offset);
    throw new Halt({ ...finding, offset: base + finding.offset });
  }
}

/** Judged by the marks that can start an entry, before the parser spends memory on them. */
function hasTooManyEntries(text: string): boolean {
  if (text.length <= limits.entriesAtOnce) return false;
  const mark = /[,[{]|[-?:]\s|\n\.\.\./g;
  let count = 0;
  while (mark.test(text)) if (++count > limits.entriesAtOnce) return true;
  return false;
}
