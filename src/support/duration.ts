const units = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 } as const;
/** The most that a timer, or a server's setting, can hold. */
const longest = 2 ** 31 - 1;

/** Milliseconds for text such as `500ms`, `5s` or `10m`. A bare number is seconds. Undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const [, number, unit = 's'] = /^(\d+(?:\.\d+)?)\s*(ms|s|min|m|h)?$/.exec(text.trim()) ?? [];
  const milliseconds = Math.ceil(Number(number) * units[unit as keyof typeof units]);
  return milliseconds <= longest ? milliseconds : undefined;
}

/** `250ms`, `2.5s`, `3m 20s`, `1h 5m`. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.round(milliseconds)}ms`;
  if (milliseconds < 10_000) return `${Number((milliseconds / 1000).toFixed(1))}s`;
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 60) return `${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}
