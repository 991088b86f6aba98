/** Joins the parts that are there with blanks. */
export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export interface Replacement {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The replacements are in order, and do not overlap. */
export function splice(sql: string, replacements: readonly Replacement[]): string {
  let result = '';
  let copied = 0;
  for (const { start, end, text } of replacements) {
    result += sql.slice(copied, start) + text;
    copied = end;
  }
  return result + sql.slice(copied);
}
