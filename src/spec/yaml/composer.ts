import { type Event, EVENT_ID, getScalarValue, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';
import { didYouMean } from '../../support/suggest.ts';
import { limits } from '../limits.ts';
import { doubtfulComment } from './syntax-errors.ts';
import { isList, isMapping, isNullWord, setKey, type YamlValue } from './value.ts';

/** Where each entry of a list or mapping starts: its key, then its value. */
export type Offsets = Map<string | number, readonly [key: number, value: number]>;

export interface Finding {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  /** Default: error. */
  readonly severity?: 'warning';
  readonly offset: number;
}

/** A finding after which reading cannot go on. */
export class Halt extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

/** What a value would amount to with its aliases written out. */
interface Extent {
  values: number;
  collections: number;
  characters: number;
  depth: number;
}

interface Frame extends Extent {
  readonly container: YamlValue[] | Record<string, YamlValue>;
  readonly offset: number;
  readonly anchor: string | undefined;
  key: string | undefined;
  keyOffset: number;
  merges: YamlValue | undefined;
}

const MERGE = '\0<<';
const KNOWN_TAG = /^!(?:!(?:str|int|float|bool|null|timestamp|map|seq|merge))?$/;

/** Builds plain values from parser events, which may arrive in several batches. */
export class Composer {
  readonly documents: { value: YamlValue; offset: number }[] = [];
  readonly findings: Finding[] = [];
  /** Filled only on request, as it costs more than the values do. */
  readonly offsets: Map<object, Offsets> | undefined;
  readonly #stack: Frame[] = [];
  readonly #anchors = new Map<string, Extent & { value: YamlValue }>();
  readonly #total = { values: 0, collections: 0, aliasedCharacters: 0 };
  #text = '';
  #base = 0;
  #lastEnd = 0;

  constructor(withOffsets: boolean) {
    this.offsets = withOffsets ? new Map() : undefined;
  }

  get isInTopList(): boolean {
    const [root, list, deeper] = this.#stack;
    return root?.key !== undefined && Array.isArray(list?.container) && deeper === undefined;
  }

  /** `text` is what the events were parsed from, and starts at offset `base` of the file. */
  consume(events: readonly Event[], text: string, base: number): void {
    [this.#text, this.#base] = [text, base];
    for (const event of events) {
      if (event.type === EVENT_ID.SCALAR) this.#scalar(event);
      else if (event.type === EVENT_ID.POP) this.#close();
      else if (event.type === EVENT_ID.ALIAS) this.#alias(event.anchorStart, event.anchorEnd);
      else if (event.type !== EVENT_ID.DOCUMENT) {
        if (event.tagStart >= 0) this.#checkTag(event);
        this.#open(event.type === EVENT_ID.MAPPING ? {} : [], base + event.start, this.#anchorOf(event));
      }
    }
  }

  #open(container: Frame['container'], offset: number, anchor: string | undefined): void {
    if (this.#stack.length >= limits.depth) throw tooDeep(offset);
    this.#count(1, 1, offset);
    this.offsets?.set(container, new Map());
    this.#stack.push({
      container,
      offset,
      anchor,
      key: undefined,
      keyOffset: 0,
      merges: undefined,
      values: 1,
      collections: 1,
      characters: 0,
      depth: 0,
    });
    this.#lastEnd = offset;
  }

  #close(): void {
    const frame = this.#stack.pop();
    if (!frame) return;
    if (frame.merges !== undefined) this.#merge(frame.container as Record<string, YamlValue>, frame);
    frame.depth++;
    if (frame.anchor !== undefined) this.#anchors.set(frame.anchor, { ...frame, value: frame.container });
    this.#grow(frame);
    this.#add(frame.container, frame.offset);
  }

  #scalar(event: ScalarEvent): void {
    const text = getScalarValue(this.#text, event);
    const plain = event.style === SCALAR_STYLE.PLAIN;
    const quoted = event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED;
    const offset = event.valueStart < 0 ? this.#lastEnd : this.#base + event.valueStart - (quoted ? 1 : 0);
    const frame = this.#stack[this.#stack.length - 1];
    const isKey = frame !== undefined && frame.key === undefined && !Array.isArray(frame.container);
    const untagged = event.tagStart < 0 || this.#checkTag(event) === '!!null';

    let value: string | null = text;
    if (isKey) value = plain && text === '<<' ? MERGE : text;
    else if (plain) {
      if (untagged && isNullWord(text)) value = null;
      this.#checkComment(event.valueStart < 0 ? this.#lastEnd - this.#base + 1 : event.valueEnd, text === '');
    }
    if (event.valueStart >= 0) this.#lastEnd = this.#base + event.valueEnd;
    const anchor = this.#anchorOf(event);
    if (anchor !== undefined)
      this.#anchors.set(anchor, { value, values: 1, collections: 0, characters: text.length, depth: 0 });
    if (!isKey) this.#count(1, 0, offset);
    if (frame) {
      if (!isKey) frame.values++;
      frame.characters += text.length;
    }
    this.#add(value, offset);
  }

  #alias(start: number, end: number): void {
    const name = this.#text.slice(start, end);
    const offset = this.#base + start - 1;
    const target = this.#anchors.get(name);
    if (!target) {
      const hint = didYouMean(name, this.#anchors.keys()) ?? `Define &${name} above, or put the text in quotes.`;
      throw new Halt({ code: 'unknown-alias', message: `*${name} names no complete anchor above it`, hint, offset });
    }
    this.#total.aliasedCharacters += target.characters;
    this.#count(target.values, target.collections, offset);
    if (target.depth + this.#stack.length > limits.depth) throw tooDeep(offset);
    this.#grow(target);
    this.#add(target.value, offset);
  }

  #count(values: number, collections: number, offset: number): void {
    const total = this.#total;
    if ((total.values += values) > limits.values) throw tooMuch(`${limits.values} values`, offset);
    if ((total.collections += collections) > limits.collections)
      throw tooMuch(`${limits.collections} lists and mappings`, offset);
    if (total.aliasedCharacters > limits.aliasedCharacters)
      throw tooMuch(`${limits.aliasedCharacters} characters`, offset);
  }

  #grow({ values, collections, characters, depth }: Extent): void {
    const frame = this.#stack[this.#stack.length - 1];
    if (!frame) return;
    frame.values += values;
    frame.collections += collections;
    frame.characters += characters;
    if (depth > frame.depth) frame.depth = depth;
  }

  #add(value: YamlValue, offset: number): void {
    const frame = this.#stack[this.#stack.length - 1];
    if (!frame) return void this.documents.push({ value, offset });
    const { container, key, keyOffset } = frame;
    if (Array.isArray(container)) {
      this.offsets?.get(container)?.set(container.length, [offset, offset]);
      container.push(value);
    } else if (key === undefined) {
      if (typeof value !== 'string') {
        const hint = 'Put text that starts with { or [ in quotes.';
        throw new Halt({ code: 'invalid-yaml', message: 'a key must be text, not a list or mapping', hint, offset });
      }
      frame.key = value;
      frame.keyOffset = offset;
    } else {
      frame.key = undefined;
      if (key === MERGE ? frame.merges !== undefined : Object.hasOwn(container, key)) this.#duplicate(key, keyOffset);
      else if (key === MERGE) frame.merges = value;
      else {
        setKey(container, key, value);
        this.offsets?.get(container)?.set(key, [keyOffset, value === null ? keyOffset : offset]);
      }
    }
  }

  /** A mapping's own keys win over merged ones, and earlier sources over later ones. */
  #merge(target: Record<string, YamlValue>, { merges, offset }: Frame): void {
    for (const source of isList(merges) ? merges : [merges]) {
      if (!isMapping(source)) {
        const hint = 'Write <<: *name, or <<: [*one, *other], where each anchor is on a mapping.';
        this.findings.push({ code: 'invalid-merge', message: '<< can only merge mappings', hint, offset });
        continue;
      }
      for (const [key, value] of Object.entries(source)) {
        if (Object.hasOwn(target, key)) continue;
        setKey(target, key, value);
        this.offsets?.get(target)?.set(key, this.offsets.get(source)?.get(key) ?? [offset, offset]);
      }
    }
  }

  #duplicate(key: string, offset: number): void {
    const message = `duplicate key "${key === MERGE ? '<<' : key}"`;
    const hint = key === MERGE ? 'Write <<: [*one, *other].' : 'Remove one, or start a new list item with "-".';
    this.#report({ code: 'duplicate-key', message, hint, offset });
  }

  #checkComment(end: number, isEmpty: boolean): void {
    const finding = doubtfulComment(this.#text, end, isEmpty);
    if (finding) this.#report({ ...finding, offset: this.#base + finding.offset });
  }

  #checkTag({ tagStart, tagEnd }: { tagStart: number; tagEnd: number }): string {
    const tag = this.#text.slice(tagStart, tagEnd);
    if (KNOWN_TAG.test(tag)) return tag;
    const hint = 'Remove it, or put text that starts with ! in quotes.';
    this.#report({ code: 'unknown-tag', message: `unknown YAML tag ${tag}`, hint, offset: this.#base + tagStart });
    return tag;
  }

  #report(finding: Finding): void {
    if (this.findings.length < limits.problems) this.findings.push(finding);
  }

  #anchorOf({ anchorStart, anchorEnd }: { anchorStart: number; anchorEnd: number }): string | undefined {
    return anchorStart < 0 ? undefined : this.#text.slice(anchorStart, anchorEnd);
  }
}

function tooMuch(limit: string, offset: number): Halt {
  const message = `the file, with its aliases written out, is past the limit of ${limit}`;
  return new Halt({ code: 'limit-exceeded', message, hint: 'Split it into several files.', offset });
}

export function tooDeep(offset: number): Halt {
  const message = `nesting is deeper than the limit of ${limits.depth} levels`;
  return new Halt({ code: 'limit-exceeded', message, hint: 'No spec needs that many. Check the brackets.', offset });
}
