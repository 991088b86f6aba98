/** What is shown in place of a password, or of a row's value. */
export const HIDDEN = '***';

/** A part of a text, from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A URL may have lost its colon, or as a path one slash. A number may be a port, as in `//host:80/a@b`. */
const afterUser = /[:/]\/[^\s:/'",[]{0,256}:(?!\d+[/?,'"\s])(\S{1,4096})@/dg;
/** A message may have cut a URL short before its `@`. */
const cutShort = /:\/\/[^\s:/'",[@]{1,256}:(?!\d+\b)([^\s"@]{1,4096})(?=["\s]|$)/dg;
/** `user:password@name`, as a data source is named. */
const withoutScheme = /(?<=^|[\s"])[\w.]{1,256}:(?!\/)(\S{1,4096})@\w/dg;
const settingValue = /('(?:\\.|[^'\\])*'?|"[^"]*"?|\{[^}]*\}|\S+?(?=[;&,][\w ]{1,40}=|"?[.:;]?(?:\s|$)))/.source;
const setting = new RegExp(`(?:password|passwd|pwd)=${settingValue}`, 'dgi');
const spacedSetting = new RegExp(`(?:password|passwd|pwd)\\s*=\\s*${settingValue}`, 'dgi');
/** The settings that cannot be an assignment in SQL: a URL's parameters, and the variables of a shell command. */
const settingAmidSql = new RegExp(`(?:[?&]\\w*password|PGPASSWORD|MYSQL_PWD|--password)=${settingValue}`, 'dg');
/** Such as `host=db`, `Data Source=db` or `postgres://`. */
const connectionStart = /^\s*(?:\w+(?: \w+)?\s*=|[\w+:]+:\/\/)/;
/** A flag's value, such as 'yes', or a place that a real value is yet to fill. */
const noSecret = /^(?:[^\p{L}\p{N}]*|[01tfyn]|true|false|yes|no|on|off|%(?:\d\$)?[sLI]|\$\{\w+\}|VALUE\W*)$/iu;

/** The text with no password in any URL or connection string. For SQL, `redactSql` finds more. */
export function redactText(text: string): string {
  return replaceSpans(text, spansOf(text, [afterUser, cutShort, withoutScheme, setting]));
}

/** Where the passwords are in a value that is a URL or a connection string, or in other text that mentions one. */
export function connectionPasswords(value: string): Span[] {
  return spansOf(value, [afterUser, connectionStart.test(value) ? spacedSetting : settingAmidSql]);
}

export function mayBeSecret(value: string): boolean {
  return !noSecret.test(value);
}

/** Spans that overlap become one. */
export function replaceSpans(text: string, spans: readonly (Span & { readonly shown?: string })[]): string {
  let result = '';
  let position = 0;
  for (const { start, end, shown = HIDDEN } of spans.toSorted((a, b) => a.start - b.start)) {
    if (start >= position) result += text.slice(position, start) + shown;
    position = Math.max(position, end);
  }
  return result + text.slice(position);
}

function spansOf(text: string, patterns: readonly RegExp[]): Span[] {
  return patterns
    .flatMap((pattern) => [...text.matchAll(pattern)])
    .flatMap(({ 1: value = '', indices }) => {
      const [start = 0, end = 0] = indices?.[1] ?? [];
      return mayBeSecret(value) ? [{ start, end }] : [];
    });
}
