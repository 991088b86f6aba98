import { stripOuterParentheses } from '../../../core/sql/compare.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { DECIMAL } from '../../../core/values/value.ts';
import { isJson } from '../../../support/json.ts';
import { dialect, literal } from '../syntax.ts';
import { blobCapacity, isNumeric, type ColumnType } from '../types.ts';

const now = /^(?:(?:current_timestamp|localtime|localtimestamp)(?:\s*\(\s*(\d?)\s*\))?|now\s*\(\s*(\d?)\s*\))$/i;
const date = /^\d{4}-\d\d?-\d\d?(?:[ T]\d\d?:\d\d?(?::\d\d?(?:\.\d+)?)?)?$|^\d{8}(?:\d{6})?$|^0$/;
const time = /^-?(?:\d+ )?\d+(?::\d\d?){0,2}(?:\.\d+)?$/;

/** SQL for a literal default. Undefined if the text is no value of the type. */
export function literalDefault(text: string, type: ColumnType): string | undefined {
  if (isNumeric(type)) {
    const fits = DECIMAL.test(text) && (type.family !== 'integer' || Number.isInteger(Number(text)));
    return fits || /^(?:true|false)$/i.test(text) ? text : undefined;
  }
  return isValueOf(text, type) ? literal(text) : undefined;
}

function isValueOf(text: string, { name, family, members = [], size = Infinity }: ColumnType): boolean {
  const isMember = (value: string): boolean => members.some((member) => member.toLowerCase() === value.toLowerCase());
  if (family === 'enum') return isMember(text);
  if (family === 'set') return text === '' || text.split(',').every(isMember);
  if (family === 'date') return date.test(text);
  if (family === 'time') return time.test(text);
  if (family === 'json') return isJson(text);
  if (name === 'uuid') return /^[\da-f-]{32,36}$/i.test(text);
  return name === 'char' || name === 'varchar' ? [...text].length <= size : true;
}

/** One spelling for the defaults that need no server to compare. Undefined for NULL. */
export function canonicalDefault(text: string, type: ColumnType): string | undefined {
  const sql = text.startsWith('(') ? stripOuterParentheses(text, dialect) : text.trim();
  if (/^null$/i.test(sql)) return undefined;
  if (type.family === 'date' && now.test(sql)) return canonicalNow(sql);
  const value = constantOf(sql) ?? { true: '1', false: '0' }[sql.toLowerCase()];
  if (typeof value !== 'string') return sql;
  if (isNumeric(type)) {
    // In quotes, BIT reads digits as characters.
    const isCount = DECIMAL.test(value) && !(type.family === 'bit' && sql.startsWith("'"));
    return isCount ? canonicalNumber(value, type) : sql;
  }
  if (type.family === 'date' && type.name !== 'date' && !type.size && /^\d{4}-\d\d-\d\d$/.test(value)) {
    return literal(`${value} 00:00:00`);
  }
  // The server reads a bare number before it makes text of it, so 007 becomes '7'.
  const isKept = type.family === 'text' && !blobCapacity(type) && /^(?:0|-?[1-9]\d*)(?:\.\d+)?$/.test(sql);
  return DECIMAL.test(sql) && !isKept ? sql : literal(value);
}

export function canonicalNow(sql: string): string {
  const match = now.exec(sql.trim());
  const precision = Number(match?.[1] ?? match?.[2] ?? 0);
  return match ? `CURRENT_TIMESTAMP${precision ? `(${precision})` : ''}` : sql;
}

function canonicalNumber(text: string, { family, scale = 0 }: ColumnType): string {
  if (family === 'bit') return /^\d+$/.test(text) ? `b'${BigInt(text).toString(2)}'` : text;
  const [, sign, whole = '', fraction = ''] = /^(?:\+|(-))?0*(\d*)(?:\.(\d*?)0*)?$/.exec(text) ?? [];
  if (/e/i.test(text)) return text;
  const digits = fraction.padEnd(scale, '0');
  return `${whole || fraction ? (sign ?? '') : ''}${whole || '0'}${digits ? `.${digits}` : ''}`;
}

/** The value of SQL that is one number or one plain string. */
export function constantOf(sql: string): string | undefined {
  if (DECIMAL.test(sql)) return sql;
  if (!/^['"]/.test(sql)) return undefined;
  const [token, more] = tokenize(sql, dialect);
  return token?.kind === 'string' && !more ? token.value : undefined;
}

export function isNow(sql: string): boolean {
  return now.test(sql);
}

/** Whether the server takes this default without parentheses. */
export function isBareDefault(sql: string): boolean {
  if (DECIMAL.test(sql) || now.test(sql) || /^(?:null|true|false)$/i.test(sql)) return true;
  const tokens = tokenize(sql, dialect);
  if (/^(?:DATE|TIME|TIMESTAMP)$/.test(tokens[0]?.keyword ?? '') || /^_\w+$/.test(tokens[0]?.text ?? ''))
    tokens.shift();
  return tokens.length === 1 && ['string', 'hex', 'bits', 'number'].includes(tokens[0]?.kind ?? '');
}
