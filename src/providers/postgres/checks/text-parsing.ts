import { literal } from '../syntax.ts';
import { isNumber, unlimited, writeType, type SqlType } from '../types.ts';

/** Words that the server reads as the time of the migration, and digits beyond the microseconds that it keeps. */
const notKeptInTime = literal(String.raw`now|today|tomorrow|yesterday|\.\d{6}\d*[1-9]`);
const madeOfWords = /^(point|line|lseg|box|path|polygon|circle|tsvector)$/;
const clock = String.raw`^\s*\d+(:\d+){1,2}(\.\d+)?\s*([ap]m)?\s*`;

/** SQL that is true of text if reading it as `to` would leave something out. It fails for text that cannot be read. */
export function misread(text: string, to: SqlType): string {
  const read = `${text}::${writeType(to)}`;
  if (to.array || to.custom || madeOfWords.test(to.builtin ?? ''))
    return `${read}::text <> ${text} COLLATE "C" AND ${words(`${read}::text`)} <> ${words(text)}`;
  if (isNumber(to))
    return `${read}::text::numeric <> ${text}::numeric OR ${text} ~ ${literal(String.raw`^\s*[+-]?0\d`)}`;
  const test = leftOut(text, read, to);
  return /^(date|time|interval)/.test(to.builtin ?? '') ? `${test} OR ${text} ~* ${notKeptInTime}` : test;
}

function leftOut(text: string, read: string, to: SqlType): string {
  const rounded =
    to.modifiers.length > 0 || to.fields ? `${read} <> ${text}::${writeType(unlimited(to))}` : `${read} IS NULL`;
  switch (to.builtin) {
    case 'date':
      return `${read}::timestamp <> ${text}::timestamp`;
    case 'timestamp':
      return `${read}::timestamptz <> ${text}::timestamptz`;
    case 'daterange':
      return atEitherEnd((end) => `${end}(${text}::tsrange)::time <> '00:00'`);
    case 'tsrange':
      return atEitherEnd((end) => `${end}(${read})::timestamptz <> ${end}(${text}::tstzrange)`);
    case 'time':
      return `${rounded} OR ${text} !~* ${literal(`${clock}$`)}`;
    case 'timetz':
      return `${rounded} OR ${text} !~* ${literal(clock)}`;
    case 'money':
      return `abs(${read}::numeric) <> regexp_replace(${text}, '[^0-9.]', '', 'g')::numeric`;
    case 'jsonb':
      return `${members(`${read}::text`)} <> ${members(text)}`;
    case 'bytea':
      return `${read} <> convert_to(${text}, current_setting('server_encoding'))`;
    case 'bit':
    case '"char"':
      return `${read}::text <> ${text}`;
    default:
      return rounded;
  }
}

function atEitherEnd(test: (end: string) => string): string {
  return `(${test('lower')} OR ${test('upper')}) IS TRUE`;
}

/**
 * The numbers and words of a text, sorted. Nothing is known of an extension's type but what it prints. It may choose
 * its own punctuation and order, while one that rounds, as `halfvec` does, prints other numbers.
 */
function words(text: string): string {
  const pattern = String.raw`([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)|([^[:space:][:punct:]]+)`;
  const word = 'COALESCE(trim_scale(trueup_word[1]::numeric)::text, trueup_word[2]) COLLATE "C"';
  return `ARRAY(SELECT ${word} FROM regexp_matches(${text} COLLATE "C", ${literal(pattern)}, 'g') AS trueup_word ORDER BY 1)`;
}

/** A colon for each member of each object in the JSON. Of members with the same key, jsonb keeps only the last. */
function members(json: string): string {
  return `regexp_replace(${json} COLLATE "C", ${literal(String.raw`"(?:[^"\\]|\\.)*"|[^":]+`)}, '', 'g')`;
}
