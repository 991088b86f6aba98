import { familyOf, type SqlDialect } from '../dialect.ts';
import type { Token } from '../token.ts';
import type { Literal } from '../tree/expressions.ts';
import { isWellFormed } from '../tree/structure.ts';

/** The literal that a token spells, if it spells one. */
export function literalOf(token: Token, dialect: SqlDialect): Literal | undefined {
  const literal = read(token);
  if (!literal || !isWellFormed(literal)) return undefined;
  if (literal.type !== 'binary' || familyOf(dialect) !== 'postgres') return literal;
  // There, X'0f' is a bit string.
  const text = literal.text.replace(/./g, (digit) => parseInt(digit, 16).toString(2).padStart(4, '0'));
  return { kind: 'literal', type: 'bits', text };
}

function read({ kind, value: text, keyword, prefix }: Token): Literal | undefined {
  if (kind === 'string' && prefix) return { kind: 'literal', type: kind, text, charset: prefix };
  if (kind === 'string' || kind === 'number' || kind === 'bits') return { kind: 'literal', type: kind, text };
  if (kind === 'hex') return { kind: 'literal', type: 'binary', text };
  if (keyword === 'TRUE' || keyword === 'FALSE')
    return { kind: 'literal', type: 'boolean', text: keyword.toLowerCase() };
  return keyword === 'NULL' ? { kind: 'literal', type: 'null', text: '' } : undefined;
}
