import { literal } from '../syntax.ts';
import type { SqlType } from '../types.ts';

const month = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const lateDay = '(1[3-9]|2[0-9]|3[01])';
const sameDayAndMonth = Array.from({ length: 12 }, (_, at) => `0?${at + 1}[-/.]0?${at + 1}`).join('|');

/** The server reads these in the same way under every DateStyle, or not at all. */
const dates = [
  '[0-9]{4,}[-/.][0-9]{1,2}[-/.][0-9]{1,2}',
  '[0-9]{8}',
  `[0-9]{4}[-/ ]${month}[-/ ][0-9]{1,2}`,
  `([0-9]{1,2}[-/ ]*${month}|${month}[-/. ]*[0-9]{1,2})[-/, ]+[0-9]{4}`,
  `(${lateDay}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.]${lateDay}|${sameDayAndMonth})[-/.][0-9]{4}`,
];
const weekday = '((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? *)?';
const clock = '([0-9]{1,2}:[0-9]{1,2}(:[0-9]{1,2})?|[0-9]{4}|[0-9]{6})([.][0-9]+)? *([ap]m)?';

/** Other abbreviations depend on timezone_abbreviations, and the server reads GMT+1 as west of Greenwich. */
const offset = '(z|utc|gmt|[+-][0-9]{1,4}(:[0-9]{2}){0,2})';
const zoneName = '[a-z]+(/[a-z_-]+)+';
const era = '( +(ad|bc))?';

const yearAfterClock = `${month} +[0-9]{1,2} +[0-9]{1,2}:[0-9:.]+ +[0-9]{4}`;

const moment = (zone: string): string =>
  `${weekday}((${dates.join('|')})((t|,? +)${clock})?|${yearAfterClock}) *${zone}${era}`;
const anyZone = `(${offset}|${zoneName})?`;

function matches(text: string, pattern: string): string {
  return `${text} COLLATE "C" ~* ${literal(`^[[:space:]]*(${pattern})[[:space:]]*$`)}`;
}

/** With sql_standard as the IntervalStyle, a leading minus also holds for the fields that follow, if none has a sign. */
const minusForAll = '@? *- *[0-9:.-]*[0-9][[:space:]a-z,]+[0-9.]([^+-]|[0-9]-)*';

/** A comma is the decimal sign in many locales. It is plain only between groups of three, where that is ruled out. */
const plainAmount =
  '[^,]*|[^0-9,.]*[0-9]{1,3}(,[0-9]{3})+([.][0-9]+|,[0-9]{3})[^0-9,.]*|[^0-9,]*[$][^,]*(,[0-9]{3})+[^0-9,]*';

/** Whether the session's zone has summer time, so that the offset of a time of day depends on the date. */
const offsetVaries = `(SELECT count(DISTINCT extract(timezone FROM now() + months * interval '1 month')) > 1
  FROM generate_series(0, 11) AS months)`;

const rangeSubtypes: Readonly<Record<string, string>> = {
  daterange: 'date',
  tsrange: 'timestamp',
  tstzrange: 'timestamptz',
};

/** SQL that is true of a text which can be read as `to` only by a guess. Undefined if there is no such text. */
export function ambiguousText(text: string, { builtin = '' }: SqlType): string | undefined {
  const subtype = rangeSubtypes[builtin];
  if (subtype) {
    const bounds = `regexp_split_to_table(${text} COLLATE "C", '[][(),"]') AS trueup_bound`;
    const guessed = ambiguousText('trueup_bound', { builtin: subtype, modifiers: [], array: false });
    return `EXISTS (SELECT FROM ${bounds} WHERE CASE WHEN NOT ${matches('trueup_bound', '(empty)?')} THEN ${guessed} END)`;
  }
  const isPlain = matches(text, `[+-]?infinity|epoch|${moment(anyZone)}`);
  const local = `${text}::timestamp`;
  switch (builtin) {
    case 'date':
      return `NOT ${isPlain}`;
    case 'timestamp':
      // An instant loses its offset.
      return `NOT ${isPlain} OR ${matches(text, moment(`(${offset}|${zoneName})`))} AND (${notOneInstant(local)})`;
    case 'timestamptz': {
      const named = `substring(lower(${text} COLLATE "C") FROM ${literal(` (${zoneName})`)})`;
      return `CASE WHEN NOT ${isPlain} THEN true WHEN ${matches(text, moment(''))} THEN ${notOneInstant(local)}
        WHEN ${matches(text, moment(zoneName))} THEN ${notOneInstant(local, named)} END`;
    }
    case 'timetz':
      return `NOT (${matches(text, `${clock} *${offset}`)} OR ${matches(text, clock)} AND NOT ${offsetVaries})`;
    case 'interval':
      return matches(text, minusForAll);
    case 'money':
      return `NOT ${matches(text, plainAmount)}`;
    default:
      return undefined;
  }
}

/** Likewise, for a value that is no text. */
export function ambiguousValue(value: string, { builtin: from = '' }: SqlType, to: SqlType): string | undefined {
  const { builtin = '' } = to;
  if (from.includes('tz') === builtin.includes('tz')) return undefined;
  if (rangeSubtypes[from] && rangeSubtypes[builtin])
    return ['lower', 'upper'].map((end) => notOneInstant(`${end}(${value})::timestamp`)).join(' OR ');
  if ([from, builtin].every((name) => /^(date|timestamp(tz)?)$/.test(name)))
    return notOneInstant(`${value}::timestamp`);
  return [from, builtin].every((name) => /^time(tz)?$/.test(name)) ? offsetVaries : undefined;
}

/**
 * SQL that is true of a local time that a zone skips or repeats. The server settles on one instant for either, so the
 * others are sought with the offsets of the day before and the day after. With no `zone`, it is the session's.
 */
function notOneInstant(local: string, zone?: string): string {
  // AT TIME ZONE would take a session's zone such as CET for the abbreviation, which has no summer time.
  const convert = (sql: string, type: string): string =>
    zone ? `((${sql}) AT TIME ZONE ${zone})` : `(${sql})::${type}`;
  const instant = convert(local, 'timestamptz');
  const others = [-24, 24].map((hours) => {
    const other = `${convert(`${local} + interval '${hours} hours'`, 'timestamptz')} - interval '${hours} hours'`;
    return `${other} <> ${instant} AND ${convert(other, 'timestamp')} = ${local}`;
  });
  return [`${convert(instant, 'timestamp')} <> ${local}`, ...others].join(' OR ');
}
