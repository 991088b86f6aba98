import { didYouMean } from '../../support/suggest.ts';
import { limits } from '../limits.ts';
import { type Finding, Halt, tooDeep, tooLarge } from './findings.ts';
import { isList, isMapping, setKey, type YamlValue } from './value.ts';

const MERGE_KEY = Symbol('<<');

/** Where each entry of a list or mapping starts: its key, then its value. */
type Offsets = Map<string | number, readonly [key: number, value: number]>;

/** What a value would amount to with its aliases written out. */
interface Size {
  values: number;
  collections: number;
  characters: number;
  depth: number;
}

/** A list or mapping that is still open. */
interface Frame extends Size {
  readonly container: YamlValue[] | Record<string, YamlValue>;
  readonly offset: number;
  readonly anchor: string | undefined;
  /** The key that waits for its value. */
  key?: string | typeof MERGE_KEY;
  keyOffset: number;
  merges?: YamlValue;
}

/** Builds plain values from what the YAML or the JSON parser reports, and stops as soon as a limit is passed. */
export class Composer {
  readonly documents: { value: YamlValue; offset: number }[] = [];
  readonly findings: Finding[] = [];
  /** Filled only on request, as it costs more than the values do. */
  readonly offsets: Map<object, Offsets> | undefined;
  readonly #stack: Frame[] = [];
  readonly #anchors = new Map<string, Size & { value: YamlValue }>();
  readonly #total = { values: 0, collections: 0, aliasedCharacters: 0 };

  constructor(withOffsets: boolean) {
    this.offsets = withOffsets ? new Map() : undefined;
  }

  get expectsKey(): boolean {
    const frame = this.#stack.at(-1);
    return frame !== undefined && frame.key === undefined && !Array.isArray(frame.container);
  }

  get isInTopList(): boolean {
    const [root, list, deeper] = this.#stack;
    return root?.key !== undefined && Array.isArray(list?.container) && deeper === undefined;
  }

  open(container: Frame['container'], offset: number, anchor?: string): void {
    if (this.#stack.length >= limits.depth) throw tooDeep(offset);
    this.#count(1, 1, offset);
    this.offsets?.set(container, new Map());
    this.#stack.push({ container, offset, anchor, keyOffset: 0, values: 1, collections: 1, characters: 0, depth: 0 });
  }

  close(): void {
    const frame = this.#stack.pop();
    if (!frame) return;
    if (frame.merges !== undefined) this.#merge(frame.container as Record<string, YamlValue>, frame);
    frame.depth++;
    if (frame.anchor !== undefined) this.#anchors.set(frame.anchor, { ...frame, value: frame.container });
    this.#add(frame.container, frame, frame.offset);
  }

  /** A key or a value. */
  scalar(value: string | null, offset: number, anchor?: string): void {
    const size = { values: this.expectsKey ? 0 : 1, collections: 0, characters: value?.length ?? 0, depth: 0 };
    if (anchor !== undefined) this.#anchors.set(anchor, { ...size, values: 1, value });
    this.#count(size.values, 0, offset);
    this.#add(value, size, offset);
  }

  /** An unquoted `<<` where a key is expected. Its value names the mappings to merge. */
  mergeKey(offset: number): void {
    Object.assign(this.#stack.at(-1) as Frame, { key: MERGE_KEY, keyOffset: offset });
  }

  alias(name: string, offset: number, shown = name): void {
    const target = this.#anchors.get(name);
    if (!target) {
      const hint = didYouMean(name, this.#anchors.keys()) ?? `Define &${shown} above, or put the text in quotes.`;
      throw new Halt({ code: 'unknown-alias', message: `*${shown} names no complete anchor above it`, hint, offset });
    }
    this.#total.aliasedCharacters += target.characters;
    this.#count(target.values, target.collections, offset);
    if (target.depth + this.#stack.length > limits.depth) throw tooDeep(offset);
    this.#add(target.value, target, offset);
  }

  report(finding: Finding): void {
    if (this.findings.length < limits.problems) this.findings.push(finding);
  }

  #count(values: number, collections: number, offset: number): void {
    const total = this.#total;
    total.values += values;
    total.collections += collections;
    if (total.values > limits.values) throw tooLarge(`${limits.values} values`, offset);
    if (total.collections > limits.collections) throw tooLarge(`${limits.collections} lists and mappings`, offset);
    if (total.aliasedCharacters > limits.aliasedCharacters) {
      throw tooLarge(`${limits.aliasedCharacters} characters`, offset);
    }
  }

  #add(value: YamlValue, size: Size, offset: number): void {
    const frame = this.#stack.at(-1);
    if (!frame) return void this.documents.push({ value, offset });
    frame.values += size.values;
    frame.collections += size.collections;
    frame.characters += size.characters;
    frame.depth = Math.max(frame.depth, size.depth);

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
      const isRepeated = key === MERGE_KEY ? frame.merges !== undefined : Object.hasOwn(container, key);
      if (isRepeated) this.#reportDuplicate(key, keyOffset);
      else if (key === MERGE_KEY) frame.merges = value;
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
        this.report({ code: 'invalid-merge', message: '<< can only merge mappings', hint, offset });
        continue;
      }
      for (const [key, value] of Object.entries(source)) {
        if (Object.hasOwn(target, key)) continue;
        setKey(target, key, value);
        this.offsets?.get(target)?.set(key, this.offsets.get(source)?.get(key) ?? [offset, offset]);
      }
    }
  }

  #reportDuplicate(key: string | typeof MERGE_KEY, offset: number): void {
    const message = `duplicate key "${key === MERGE_KEY ? '<<' : key}"`;
    const hint = key === MERGE_KEY ? 'Write <<: [*one, *other].' : 'Remove one, or start a new list item with "-".';
    this.report({ code: 'duplicate-key', message, hint, offset });
  }
}
