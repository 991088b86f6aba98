/* eslint-disable no-control-regex -- these patterns exist to find control characters */

/** What YAML cannot hold as it is, or an editor would not show. Tabs and line feeds are dealt with apart. */
export const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\p{Surrogate}]/u;
const LEFT_BY_JSON = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

const WORD = /^[A-Za-z_][\w()]*$/;
const SAFE_NUMBER = /^(?:0|-?[1-9]\d{0,14}|-?(?:0|[1-9]\d{0,6})\.\d{0,6}[1-9])$/;
/** Other YAML readers would give these another type, so they are quoted although ours would not. */
const RETYPED = /^(?:null|y|n|yes|no|on|off|true|false|=|<<|[+.]?[\d.][\w.:+-]*(?: [\d:.+ TZ-]*)?|\+?\.(?:inf|nan))$/i;
const NOT_PLAIN = /^[\s\-?:,[\]{}#&*!|>'"%@`~]|^\.\.\.|[\s:]$|:\s|\s#|[\t\n]/;
const NOT_PLAIN_IN_FLOW = /[,[\]{}?:]/;

/** Text on one line, quoted only where it must be. `flow` is inside `{ }` or `[ ]`. */
export function yamlScalar(text: string, context: 'block' | 'flow' = 'block'): string {
  return isPlain(text, context) ? text : quoted(text);
}

export function isPlain(text: string, context: 'block' | 'flow'): boolean {
  if (WORD.test(text)) return text.length > 5 || text === 'true' || text === 'false' || !RETYPED.test(text);
  if (SAFE_NUMBER.test(text)) return true;
  if (text === '' || NOT_PLAIN.test(text) || UNPRINTABLE.test(text) || RETYPED.test(text)) return false;
  return context === 'block' || !NOT_PLAIN_IN_FLOW.test(text);
}

/** In double quotes, as both YAML and JSON read it. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    LEFT_BY_JSON,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Whether block text can hold it exactly, with no indentation indicator and no blank lines at its end. */
export function fitsBlockText(text: string): boolean {
  return /^\S/.test(text) && !text.endsWith('\n\n') && !UNPRINTABLE.test(text);
}

export function blockText(text: string, indent: string): string {
  const closed = text.endsWith('\n');
  const lines = (closed ? text.slice(0, -1) : text).split('\n');
  return `${closed ? '|' : '|-'}\n${lines.map((line) => line && indent + line).join('\n')}`;
}
