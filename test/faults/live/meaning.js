// What a stored value means, worked out with no help from trueup or from a server's casts.
// A value is null or `{ kind, text }`, where the kind is that of the column that held it.
import { instantOf } from './zones.js';

/** Whether two values say the same. Two texts must be equal. Others must share a reading, as a number or a time, say. */
export function meansTheSame(first, second, zone) {
  if (!first || !second) return first === second;
  if (first.kind === second.kind && first.text === second.text) return true;
  if (first.kind === 'text' && second.kind === 'text') return false;
  const [some, others] = [first, second].map(({ kind, text }) => readings[kind](text, zone).filter(Boolean));
  return some.some((reading) => others.includes(reading));
}

const truths = { true: '1', t: '1', yes: '1', on: '1', false: '0', f: '0', no: '0', off: '0' };

/** Texts that have one meaning, under any settings, though they are not spelled as the writer reads values back. */
const spellings = {
  '15 Jan 2024': '2024-01-15',
  '25/12/2024': '2024-12-25',
  P1DT2H: '1 day 02:00:00',
  '90 minutes': '01:30:00',
};

const readings = {
  number: (text) => [asNumber(text)],
  single: (text) => asFloat(Math.fround(Number(text)), Math.fround),
  double: (text) => asFloat(Number(text), Number),
  boolean: (text) => [asNumber(truths[text])],
  local: asMoment,
  // MySQL's zero TIMESTAMP names no instant, and is the same in every zone.
  instant: (text) => asMoment(`${text.replace(/\+00$/, '')}${/^(?!0000)\d/.test(text) ? 'Z' : ''}`),
  clock: (text) => [asClock(text)],
  interval: (text) => [`interval ${text}`, asClock(text)],
  json: (text) => [asJson(text), asNumber(truths[text] ?? text)],
  text(written, zone) {
    const text = spellings[written] ?? written.trim();
    // Leading zeros make a code, which no number can stand for.
    const number = /^[+-]?0\d/.test(text) ? undefined : asNumber(truths[text.toLowerCase()] ?? text);
    return [number, ...asMoment(text, zone), asClock(text), `interval ${text}`, asJson(text)];
  },
};

/** Exact at any size: the significant digits, and a power of ten. */
function asNumber(text) {
  if (/^(?:NaN|-?Infinity)$/.test(text)) return `number ${text}`;
  const [, sign, whole, fraction = '', exponent = 0] = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = `${whole}${fraction}`.replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  const power = Number(exponent) - fraction.length + digits.length - significant.length;
  return significant ? `number ${sign === '-' ? '-' : ''}${significant}e${power}` : 'number 0';
}

/** A float stands for its exact binary value, and for the shortest decimal that rounds to it. */
function asFloat(value, round) {
  const spelled = Array.from({ length: 17 }, (_, digits) => value.toPrecision(digits + 1));
  return [value.toPrecision(100), String(value), spelled.find((text) => round(Number(text)) === value)].map(asNumber);
}

const momentPattern = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?)?(?:(Z)|([+-]\d\d)(?::(\d\d))?)?$/;

/** With an offset it is an instant. Without, it is a local time, and also an instant if the zone leaves no doubt which. */
function asMoment(text, zone) {
  if (/^-?infinity$/.test(text)) return [`moment ${text}`];
  const [, date, clock = '00:00', seconds = '00', digits = '', utc, hours, minutes = '00'] =
    momentPattern.exec(text) ?? [];
  if (!date) return [];
  const fraction = digits.replace(/0+$/, '');
  const time = Date.parse(`${date}T${clock}:${seconds}${hours ? `${hours}:${minutes}` : 'Z'}`);
  const isInstant = utc || hours;
  const instant = isInstant || Number.isNaN(time) ? time : instantOf(zone, time);
  return [
    !isInstant && `local ${date} ${clock}:${seconds}.${fraction}`,
    Number.isFinite(instant) && `instant ${instant}.${fraction}`,
  ];
}

function asClock(text) {
  const [, clock, seconds = '00', digits = ''] = /^(-?\d{2,3}:\d\d)(?::(\d\d)(?:\.(\d+))?)?$/.exec(text) ?? [];
  return clock && `clock ${clock}:${seconds}.${digits.replace(/0+$/, '')}`;
}

/** Blanks and the order of keys do not count. Every digit does, and so does a key that is given twice. */
function asJson(text) {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  const tokens = text.match(/"(?:\\.|[^"\\])*"|[[\]{}]|[^\s,:[\]{}"]+/g);
  const read = () => {
    const token = tokens.shift();
    if (token !== '[' && token !== '{') return asNumber(token) ?? JSON.stringify(JSON.parse(token));
    const members = [];
    while (!/^[\]}]$/.test(tokens[0])) members.push(token === '{' ? `${read()}: ${read()}` : read());
    return `${token}${(token === '{' ? members.sort() : members).join(', ')}${tokens.shift()}`;
  };
  return `json ${read()}`;
}
