import { addQuotes } from '../../values/sql-quoting.ts';
import { libgdaTypeName, type Value, type ValueType } from '../../values/value-type.ts';
import type { SqlDialect } from '../dialect.ts';
import type { Binding } from '../parameters.ts';
import type { Variable } from '../tree/expressions.ts';
import type { Part } from '../tree/statements.ts';
import { literalSql, valueSql } from './literal.ts';

export interface BoundSql {
  /** With the engine's own placeholders. */
  readonly sql: string;
  /** What to bind, in order. */
  readonly values: readonly Value[];
  /** The type of each value. */
  readonly types: readonly ValueType[];
}

type Lookup = (variable: Variable) => Binding;

/**
 * PostgreSQL guesses a placeholder's type from its place, and takes text where it cannot. Strings and times are left to
 * that guess, so that they suit a uuid, an enum or a column with a time zone.
 */
const castTypes: Partial<Record<ValueType, string>> = {
  boolean: 'boolean',
  byte: 'smallint',
  ubyte: 'smallint',
  short: 'smallint',
  ushort: 'integer',
  int: 'integer',
  uint: 'bigint',
  int64: 'bigint',
  uint64: 'numeric',
  float: 'real',
  double: 'double precision',
  numeric: 'numeric',
  binary: 'bytea',
  date: 'date',
};

export function withVariables(parts: readonly Part[], dialect: SqlDialect): string {
  return substitute(parts, (variable, after) => variableSql(variable, dialect) + (/^[^\s),\]]/.test(after) ? ' ' : ''));
}

export function withLiterals(parts: readonly Part[], dialect: SqlDialect, lookup: Lookup): string {
  return substitute(parts, (variable, after) => inlineSql(variable, lookup(variable), after, dialect));
}

export function withPlaceholders(parts: readonly Part[], dialect: SqlDialect, lookup: Lookup): BoundSql {
  const values: Value[] = [];
  const types: ValueType[] = [];
  const numbers = new Map<string, number>();
  const sql = substitute(parts, (variable, after) => {
    const binding = lookup(variable);
    const { value, type } = binding;
    if (value === undefined) return inlineSql(variable, binding, after, dialect);
    const add = (): number => (types.push(type), values.push(value));
    if (dialect.placeholders === 'positional') return (add(), '?');
    const cast = castTypes[value instanceof Uint8Array ? 'binary' : type];
    // A test for NULL gives no hint of a type, and must not settle it for the variable's other uses.
    if (!cast && /^\s*IS\s+(?:NOT\s+)?NULL\b/i.test(after)) return `CAST($${add()} AS text)`;
    const number = numbers.get(variable.name) ?? add();
    numbers.set(variable.name, number);
    return cast ? `CAST($${number} AS ${cast})` : `$${number}`;
  });
  return { sql, values, types };
}

function inlineSql(variable: Variable, { value, type }: Binding, after: string, dialect: SqlDialect): string {
  if (value === undefined) return variable.default ? literalSql(variable.default, dialect) : 'DEFAULT';
  const sql = valueSql(value, type, dialect);
  return sql.startsWith('-') && /^\s*::/.test(after) ? `(${sql})` : sql;
}

function substitute(parts: readonly Part[], replace: (variable: Variable, after: string) => string): string {
  const pieces: string[] = [];
  parts.forEach((part, index) => {
    const next = parts[index + 1];
    const text = typeof part === 'string' ? part : replace(part, typeof next === 'string' ? next : '');
    const besideVariable = typeof part !== 'string' || typeof parts[index - 1] === 'object';
    pieces.push(besideVariable && wouldFuse(pieces.at(-1)?.slice(-1) ?? '', text.charAt(0)) ? ` ${text}` : text);
  });
  return pieces.join('');
}

/** Whether two characters might be read as one token, as in `x'...'`, `--1` or `LIMIT5`. */
function wouldFuse(left: string, right: string): boolean {
  if (right === '-' || right === '#') return /[^\s(,[=]/.test(left) || (left === '=' && right === '-');
  return /[\w$'"`.&@:?\u0080-\uffff]/.test(left) && /[\w$'"`.?\u0080-\uffff]/.test(right);
}

function variableSql(variable: Variable, dialect: SqlDialect): string {
  const { name, nullable, description } = variable;
  const type = variable.type === 'any' ? undefined : variable.type;
  if (!description && !variable.default && /^[+\-@]?\w+(?:\.\w+)*$/.test(name)) {
    return `##${name}${type ? `::${type}` : ''}${nullable ? '::null' : ''}`;
  }
  // A comment has no way to escape its own marks.
  const quote = (text: string): string => addQuotes(text, '"').replace(/\*(?=\/)|\/(?=\*)/g, '$& ');
  const pairs = [
    `name:${quote(name)}`,
    type && `type:${libgdaTypeName(type)}`,
    nullable && 'nullok:true',
    description && `descr:${quote(description)}`,
  ];
  return `${variable.default ? literalSql(variable.default, dialect) : '##'} /* ${pairs.filter(Boolean).join(' ')} */`;
}
