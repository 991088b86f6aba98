/** Zones, each with a local time that it skips and one that it repeats, and the two instants that the latter names. */
export const zones = {
  'Europe/Berlin': {
    local: ['2024-03-31 02:30:00', '2024-10-27 02:30:00'],
    instants: ['2024-10-27 00:30:00Z', '2024-10-27 01:30:00Z'],
  },
  'America/New_York': {
    local: ['2024-03-10 02:30:00', '2024-11-03 01:30:00'],
    instants: ['2024-11-03 05:30:00Z', '2024-11-03 06:30:00Z'],
  },
  // Its summer time is half an hour.
  'Australia/Lord_Howe': {
    local: ['2024-10-06 02:15:00', '2024-04-07 01:45:00'],
    instants: ['2024-04-06 14:45:00Z', '2024-04-06 15:15:00Z'],
  },
  'Asia/Kathmandu': { local: [], instants: [] },
  UTC: { local: [], instants: [] },
};

const day = 86_400_000;
const formats = new Map();

/** In milliseconds, as are all times here. It comes from Node's own tables, and not from a server's. */
export function offsetAt(zone, instant) {
  if (!formats.has(zone))
    formats.set(zone, new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' }));
  const text = formats.get(zone).format(instant);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:([+-])(\d+):(\d+)(?::(\d+))?)?/.exec(text);
  return (sign === '-' ? -1000 : 1000) * (hours * 3600 + minutes * 60 + Number(seconds));
}

/** The instant at which the zone's clocks show `local`. Undefined if they never do, or do so twice. */
export function instantOf(zone, local) {
  const offsets = new Set([local - day, local + day].map((near) => offsetAt(zone, near)));
  const instants = [...offsets].map((offset) => local - offset).filter((at) => at + offsetAt(zone, at) === local);
  return instants.length === 1 ? instants[0] : undefined;
}
