// These accept all that the engines print: years past 9999, BC and infinity on PostgreSQL, and on MySQL zero dates and
// times that are really durations.
const DATE = String.raw`(\d{4,7})-(\d\d)-(\d\d)`;
const MINUTES = String.raw`:[0-5]\d(?::(?:[0-5]\d|60)(?:\.\d+)?)?`;
const ZONE = String.raw`(?: ?(?:Z|UTC|[+-](?:[01]?\d|2[0-3])(?::?[0-5]\d){0,2}))?`;

const PATTERNS = {
  date: new RegExp(`^${DATE}( BC)?$`),
  time: new RegExp(String.raw`^-?[0-8]?\d?\d${MINUTES}${ZONE}$`),
  timestamp: new RegExp(String.raw`^${DATE}(?:[ T](?:[01]?\d|2[0-4])${MINUTES}${ZONE})?( BC)?$`),
};

export type TemporalType = keyof typeof PATTERNS;

export function isTemporal(text: string, type: TemporalType): boolean {
  const match = PATTERNS[type].exec(text);
  if (type === 'time') return match !== null;
  if (!match) return text === 'infinity' || text === '-infinity';
  const month = Number(match[2]);
  // There is no year 0, so 1 BC is the leap year.
  const year = Number(match[1]) - (match[4] ? 1 : 0);
  return month <= 12 && Number(match[3]) <= daysIn(month, year);
}

function daysIn(month: number, year: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return [4, 6, 9, 11].includes(month) ? 30 : 31;
}

/** The UTC reading of `date`. A timestamp says so, lest a server take it for its own zone's time. */
export function temporalFromDate(date: Date, type: TemporalType): string | undefined {
  const year = date.getUTCFullYear();
  if (!(year >= 1 && year <= 9999)) return undefined;
  const iso = date.toISOString();
  const day = iso.slice(0, 10);
  const time = iso.slice(11, date.getUTCMilliseconds() === 0 ? 19 : 23);
  return type === 'date' ? day : type === 'time' ? time : `${day} ${time}+00:00`;
}
