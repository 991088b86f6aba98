import type { Problem } from '../../support/errors.ts';
import { isJson } from '../../support/json.ts';
import { yamlScalar } from '../yaml/write-yaml.ts';

type Family = 'integer' | 'number' | 'boolean' | 'temporal' | 'uuid' | 'json';

const SUFFIX = /\s*(?:\([^)]*\))?(?:\s+(?:unsigned|signed|zerofill|with(?:out)? time zone))*$/;
const FAMILIES: readonly (readonly [Family, RegExp])[] = [
  ['integer', /^(?:(?:tiny|small|medium|big)?int|integer|int[248]|g?u?int(?:64)?)$/],
  ['number', /^(?:numeric|decimal|real|g?float[48]?|g?double(?: precision)?)$/],
  ['boolean', /^g?bool(?:ean)?$/],
  ['temporal', /^(?:date|time|timetz|datetime|timestamp|timestamptz)$/],
  ['uuid', /^uuid$/],
  ['json', /^jsonb?$/],
];

const ACCEPTS: Readonly<Record<Family, (literal: string) => boolean>> = {
  integer: (literal) => /^(?:[+-]?\d+(?:\.0*)?|0x[\da-f]+|true|false)$/i.test(literal),
  number: (literal) => /^(?:[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)|nan)$/i.test(literal),
  boolean: (literal) => /^(?:t|f|true|false|y|n|yes|no|on|off|0|1)$/i.test(literal),
  // Whether 01/02/2024 is in January depends on the server's settings.
  temporal: (literal) => /^(?:\d{4,}-\d\d?-\d|-?\d+:\d\d|(?:\d+|[+-]?infinity|epoch)$)/i.test(literal),
  uuid: (literal) => /^\{?(?:[\da-f]{4}-?){8}\}?$/i.test(literal),
  json: isJson,
};

const EXPRESSION = /^(?:current_(?:timestamp|date|time|user)|localtime(?:stamp)?|[a-z_][\w.]*\(.*\))$/is;
const SURELY_EXPRESSION = /^(?:current_(?:timestamp|date|time|user)|[a-z_][\w.]*\((?:'.*')?\))$/is;

/** What is wrong or doubtful about a bare literal as the default of a column of `type`. */
export function judgeLiteral(literal: string, type: string): Omit<Problem, 'position' | 'path'> | undefined {
  const family = familyOf(type);
  const wrong = family !== undefined && !ACCEPTS[family](literal);
  const quoted = literal.length > 1 && literal.startsWith("'") && literal.endsWith("'");
  if (!wrong && !quoted && !SURELY_EXPRESSION.test(literal)) return undefined;

  const asSql = `default: { sql: ${yamlScalar(/^now$/i.test(literal) ? 'CURRENT_TIMESTAMP' : literal)} }`;
  const asLiteral = `default: { literal: ${yamlScalar(literal)} }`;
  const fix = quoted
    ? `A literal needs no SQL quotes: write default: ${yamlScalar(literal.slice(1, -1))}`
    : `For an expression, write ${asSql}`;
  if (wrong) {
    const advice =
      family === 'temporal' ? 'Write a date as 2024-01-31 and a time as 23:59.' : 'Give a value of that type.';
    // As SQL, 01/02/2024 would be a division.
    const other = family === 'temporal' && /^\d/.test(literal) ? advice : `${advice} ${fix}`;
    const hint = quoted || EXPRESSION.test(literal) ? fix : other;
    return { code: 'invalid-default', severity: 'error', message: `"${literal}" is no value of type ${type}`, hint };
  }
  const message = `the default is the very text "${literal}"`;
  return { code: 'doubtful-default', severity: 'warning', message, hint: `${fix}. If it is meant, write ${asLiteral}` };
}

const families = new Map<string, Family | undefined>();

function familyOf(type: string): Family | undefined {
  if (!families.has(type)) {
    // Enum columns can make the types of a large schema all differ.
    if (families.size > 1000) families.clear();
    const base = type.length > 80 ? '' : type.trim().toLowerCase().replace(SUFFIX, '');
    families.set(type, FAMILIES.find(([, pattern]) => pattern.test(base))?.[0]);
  }
  return families.get(type);
}
