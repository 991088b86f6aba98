import { familyOf, type SqlDialect } from '../dialect.ts';
import { alwaysQuote } from '../identifiers.ts';
import { type Token, tokenize } from '../lexer.ts';
import { literalOf } from '../parse/literal.ts';
import type { Part } from '../tree/statements.ts';
import { literalSql } from './literal.ts';
import { unsupported } from './writer.ts';

/**
 * Text of one dialect, for another. Only quotes and comments change, so that each string and name still holds what it
 * held, and no part of one is read as SQL.
 */
export function respell(parts: readonly Part[], from: SqlDialect, to: SqlDialect): readonly Part[] {
  const sameFamily = familyOf(from) === familyOf(to);
  const sameMode = from.backslashEscapes === to.backslashEscapes && from.identifierOpeners === to.identifierOpeners;
  if (sameFamily && sameMode) return parts;
  return parts.map((part) => {
    if (typeof part !== 'string') return part;
    let text = '';
    let last = '';
    for (const token of tokenize(part, from, { comments: true, blanks: true })) {
      const next = respellToken(token, from, to, sameFamily);
      // Side by side, two tokens could become a comment or a prefixed string.
      const fuses = /^(?:--|\/\*)$/.test(last + next.charAt(0)) || (token.kind === 'string' && /[\w'&]/.test(last));
      text += fuses ? ` ${next}` : next;
      last = next.slice(-1);
    }
    return text;
  });
}

function respellToken(token: Token, from: SqlDialect, to: SqlDialect, sameFamily: boolean): string {
  const { kind, text } = token;
  if (kind === 'comment') return ' ';
  if (kind === 'quoted') return alwaysQuote(token.value, to);
  const literal = kind === 'string' || kind === 'hex' || kind === 'bits' ? literalOf(token, from) : undefined;
  if (literal) return literalSql(literal, to);
  if (sameFamily || kind === 'blank') return text;
  if (kind === 'comment-marker') throw unsupported('comments that the server runs', to);
  const fromOrToMysql = familyOf(from) === 'mysql' || familyOf(to) === 'mysql';
  const differs = kind === 'session-variable' || (fromOrToMysql && ['||', '&&', '^'].includes(token.keyword));
  // What opens a comment, a quote or a placeholder there would swallow or shift what follows.
  const misread = tokenize(text, to, { comments: true }).some(
    (read) => read.kind !== kind && ['comment', 'unterminated', 'quoted', 'string', 'placeholder'].includes(read.kind),
  );
  if (differs || misread) throw unsupported(`"${text.slice(0, 20)}" in this sense`, to);
  return text;
}
