import { type Event, EVENT_ID, getScalarValue, SCALAR_STYLE } from 'js-yaml';
import { HIDDEN } from '../../support/passwords.ts';
import type { Composer } from './composer.ts';
import { doubtfulComment } from './findings.ts';

/** These are allowed and change nothing, but for `!!null`: a value's key decides its type. */
const KNOWN_TAG = /^!(?:!(?:str|int|float|bool|null|timestamp|map|seq|merge))?$/;
const NULL_WORDS = new Set(['', '~', 'null', 'Null', 'NULL']);

/** Hands the parser's events to the composer. `text` is what they came from, and starts at offset `base` of the file. */
export function composeEvents(events: readonly Event[], text: string, base: number, composer: Composer): void {
  // An empty value has no offset of its own, so it is placed where the last thing ended.
  let lastEnd = 0;
  for (const event of events) {
    if (event.type === EVENT_ID.DOCUMENT) continue;
    if (event.type === EVENT_ID.POP) {
      composer.close();
      continue;
    }
    const anchor = event.anchorStart < 0 ? undefined : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) {
      composer.alias(anchor ?? '', base + event.anchorStart - 1, shownAt(text, event.anchorStart, anchor));
      continue;
    }
    const tag = event.tagStart < 0 ? undefined : text.slice(event.tagStart, event.tagEnd);
    if (tag !== undefined && !KNOWN_TAG.test(tag)) {
      const hint = 'Remove it, or put text that starts with ! in quotes.';
      composer.report({
        code: 'unknown-tag',
        message: `unknown YAML tag ${shownAt(text, event.tagStart, tag)}`,
        hint,
        offset: base + event.tagStart,
      });
    }
    if (event.type !== EVENT_ID.SCALAR) {
      composer.open(event.type === EVENT_ID.MAPPING ? {} : [], base + event.start, anchor);
      lastEnd = event.start;
      continue;
    }

    const { style, valueStart, valueEnd } = event;
    const isQuoted = style === SCALAR_STYLE.SINGLE_QUOTED || style === SCALAR_STYLE.DOUBLE_QUOTED;
    const start = valueStart < 0 ? lastEnd : valueStart - (isQuoted ? 1 : 0);
    const value = getScalarValue(text, event);
    if (style !== SCALAR_STYLE.PLAIN) {
      composer.scalar(value, base + start, anchor);
    } else if (composer.expectsKey) {
      if (value === '<<') composer.mergeKey(base + start);
      else composer.scalar(value, base + start, anchor);
    } else {
      const comment = doubtfulComment(text, valueStart < 0 ? lastEnd + 1 : valueEnd, value === '');
      if (comment) composer.report({ ...comment, offset: base + comment.offset });
      const isNull = NULL_WORDS.has(value) && (tag === undefined || tag === '!!null');
      composer.scalar(isNull ? null : value, base + start, anchor);
    }
    if (valueStart >= 0) lastEnd = valueEnd;
  }
}

/** A password that starts with * or ! and has no quotes is read as an alias or a tag. */
function shownAt(text: string, offset: number, name = ''): string {
  return /password\W*$/i.test(text.slice(Math.max(offset - 40, 0), offset)) ? HIDDEN : name;
}
