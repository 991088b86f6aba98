import type { ProviderName } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { asBuffer, parseHex } from './binary-text.ts';
import {
  type BackslashRule,
  decodeBackslashes,
  decodeEscapeString,
  removeQuotes,
  stringLiteral,
} from './sql-quoting.ts';
import { convertValue, valueToText } from './value-text.ts';
import { isNumberType, type Value, type ValueInput, type ValueType, type ValueTypes } from './value-type.ts';
import { DECIMAL, inferValueType, toValue } from './value.ts';

export interface LiteralOptions {
  /** Default: what the value suggests. An exact numeric needs it, to be written as a number. */
  readonly type?: ValueType;
  /** Default: standard SQL. */
  readonly provider?: ProviderName;
  /** False for a MySQL session in NO_BACKSLASH_ESCAPES mode. */
  readonly backslashEscapes?: boolean;
}

interface LiteralSyntax {
  readonly backslash: BackslashRule;
  readonly bytes: (hex: string) => string;
  /** Text that holds U+0000, given in hex, if the engine can store it. */
  readonly textWithNul?: (hex: string) => string;
  /** NaN and the infinities, where the engine has them. */
  readonly notFinite: Readonly<Record<string, string>>;
}

const STANDARD: LiteralSyntax = { backslash: 'never', bytes: (hex) => `X'${hex}'`, notFinite: {} };
const MYSQL: LiteralSyntax = { ...STANDARD, backslash: 'always', textWithNul: (hex) => `_utf8mb4 X'${hex}'` };

const SYNTAX: Readonly<Record<string, LiteralSyntax>> = {
  // E'' means the same whatever standard_conforming_strings says.
  postgres: {
    backslash: 'prefixed',
    bytes: (hex) => `E'\\\\x${hex}'::bytea`,
    notFinite: { NaN: "'NaN'", Infinity: "'Infinity'", '-Infinity': "'-Infinity'" },
  },
  mysql: MYSQL,
  mariadb: MYSQL,
  sqlite: {
    ...STANDARD,
    textWithNul: (hex) => `CAST(X'${hex}' AS TEXT)`,
    notFinite: { Infinity: '9e999', '-Infinity': '-9e999' },
  },
};

function syntaxOf({ provider, backslashEscapes }: LiteralOptions): LiteralSyntax {
  const syntax = (provider && SYNTAX[provider]) ?? STANDARD;
  return backslashEscapes === false && syntax.backslash === 'always' ? { ...syntax, backslash: 'never' } : syntax;
}

/** A value as an SQL literal. A negative number starts with `-`, so leave a space between it and a minus before it. */
export function valueToSql(input: ValueInput, options: LiteralOptions = {}): string {
  const type = options.type === undefined || options.type === 'any' ? inferValueType(input) : options.type;
  const value = toValue(input, type);
  const syntax = syntaxOf(options);
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (value instanceof Uint8Array) return syntax.bytes(asBuffer(value).toString('hex'));
  const text = valueToText(value);
  if (isNumberType(type)) return DECIMAL.test(text) ? text : (syntax.notFinite[text] ?? noLiteral(text, options));
  if (text.includes('\0')) {
    return syntax.textWithNul?.(Buffer.from(text).toString('hex')) ?? noLiteral('text that holds U+0000', options);
  }
  return stringLiteral(text, syntax.backslash);
}

function noLiteral(what: string, { provider }: LiteralOptions): never {
  throw new TrueupError('invalid-value', `${provider ?? 'standard SQL'} has no literal for ${what}`, {
    hint: 'Store another value, or use a column of a type that can hold this one.',
  });
}

/** The value of one SQL literal, such as `'it''s'`, `X'00ff'`, `DATE '2024-02-29'`, `-1.5` or `NULL`. */
export function valueFromSql<Type extends ValueType>(
  sql: string,
  type: Type,
  options: Omit<LiteralOptions, 'type'> = {},
): ValueTypes[Type] | null {
  const value = readLiteral(sql.trim(), type, syntaxOf(options));
  if (value !== undefined) return convertValue(value, type);
  throw new TrueupError('invalid-value', `${sql.slice(0, 60)} is not an SQL literal`, {
    hint: 'Give a number, a quoted string, TRUE, FALSE or NULL.',
  });
}

function readLiteral(sql: string, type: ValueType, syntax: LiteralSyntax): Value | undefined {
  if (/^null$/i.test(sql)) return null;
  if (/^(?:true|false)$/i.test(sql)) return sql.length === 4;
  if (DECIMAL.test(sql)) {
    const special = Object.keys(syntax.notFinite).find((name) => syntax.notFinite[name] === sql);
    if (special !== undefined) return Number(special);
    if (type !== 'any') return sql;
    return /^[+-]?\d+$/.test(sql) && !Number.isSafeInteger(Number(sql)) ? BigInt(sql) : Number(sql);
  }
  const hexText = /^(?:_utf8mb4 X'(\w*)'|CAST\(X'(\w*)' AS TEXT\))$/i.exec(sql);
  if (hexText) return parseHex(hexText[1] ?? hexText[2] ?? '')?.toString();

  const [, prefix, body, cast] = /^([ENX]?|(?:DATE|TIME|TIMESTAMP) *)'(.*)'(?:::([\w ]+))?$/is.exec(sql) ?? [];
  if (prefix === undefined || body === undefined) return undefined;
  if (/^x$/i.test(prefix)) return parseHex(body);
  const unprefixed = syntax.backslash === 'always' ? 'always' : 'never';
  const text = readString(body, /^e$/i.test(prefix) ? 'prefixed' : unprefixed);
  return text !== undefined && cast === 'bytea' ? convertValue(text, 'binary') : text;
}

/** A doubled quote or an escape. A byte past ASCII is not one, since its meaning depends on the server's encoding. */
const ESCAPE: Readonly<Record<BackslashRule, RegExp>> = {
  never: /''/g,
  always: /''|\\./gs,
  prefixed: /''|\\(?![2-7][0-7]{2}|x[89a-fA-F][\da-fA-F])./gs,
};

/** Undefined if a quote or a backslash stands alone. */
function readString(body: string, backslash: BackslashRule): string | undefined {
  const rest = body.replace(ESCAPE[backslash], '');
  if (rest.includes("'")) return undefined;
  if (backslash === 'never') return removeQuotes(`'${body}'`);
  if (rest.includes('\\')) return undefined;
  return backslash === 'always' ? decodeBackslashes(body, "'") : decodeEscapeString(body);
}
