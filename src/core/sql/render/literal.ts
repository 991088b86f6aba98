import { valueToSql } from '../../values/sql-literal.ts';
import type { Value, ValueType } from '../../values/value-type.ts';
import { familyOf, type SqlDialect } from '../dialect.ts';
import { quoteString } from '../literals.ts';
import type { Literal } from '../tree/expressions.ts';
import { unsupported } from './writer.ts';

export function literalSql({ type, text, charset }: Literal, dialect: SqlDialect): string {
  const family = familyOf(dialect);
  switch (type) {
    case 'null':
      return 'NULL';
    case 'boolean':
      return text.toUpperCase();
    case 'number':
      return /^(?:NaN|-?Infinity)$/i.test(text) ? valueSql(Number(text), 'double', dialect) : text;
    case 'binary':
      return valueSql(Buffer.from(text, 'hex'), 'binary', dialect);
    case 'bits':
      if (family === 'sqlite') throw unsupported('bit strings', dialect);
      return `B'${text}'`;
    case 'string': {
      const quoted = quoteString(text, dialect);
      if (charset === undefined) return quoted;
      if (family === 'mysql' || (charset === 'n' && family !== 'sqlite' && quoted.startsWith("'")))
        return charset + quoted;
      if (charset === 'n') return quoted;
      throw unsupported('character set introducers', dialect);
    }
  }
}

/** A literal that acts as the value would if it were bound. */
export function valueSql(value: Value, type: ValueType, dialect: SqlDialect): string {
  const { name, backslashEscapes } = dialect;
  // To SQLite, `a IS TRUE` asks for more than equality with 1.
  if (typeof value === 'boolean' && name === 'sqlite') return value ? '1' : '0';
  const sql = valueToSql(value, { type, provider: name === 'generic' ? undefined : name, backslashEscapes });
  if (!/^-?\d+$/.test(sql)) return sql;
  // Without a point, a division would be one of integers.
  if (type === 'float' || type === 'double') return `${sql}.0`;
  return type === 'numeric' && name === 'postgres' ? `${sql}.` : sql;
}
