import type { Session } from '../../../core/connection/session.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { splice } from '../../sql-text.ts';
import { dialect } from '../syntax.ts';

const [opening, closing] = ["IF 'trueup_never' IS NULL THEN ", '; END IF'];

export const scratchSessions = new WeakSet<Session>();

/**
 * The scheduler runs a scratch database's events too, and they may name the real one. So in a statement that gives an
 * event its body, that is put in a branch which is never taken. Its text and its status stay as they are.
 */
export function withInertEvent(sql: string, lexing = dialect): string {
  if (!/\bevent\b/i.test(sql)) return sql;
  const tokens = tokenize(sql, lexing).filter(({ kind }) => kind !== 'comment-marker');
  while (tokens.at(-1)?.keyword === ';') tokens.pop();
  const kind = tokens.find(({ keyword }) => /^(?:EVENT|TABLE|VIEW|INDEX|TRIGGER|FUNCTION|PROCEDURE)$/.test(keyword));
  if (!/^(?:CREATE|ALTER)$/.test(tokens[0]?.keyword ?? '') || kind?.keyword !== 'EVENT') return sql;
  // An event may be named `do`, so only the one after its name counts.
  const first = tokens.indexOf(kind) + 2;
  const body = tokens.findIndex(
    (_, at) =>
      at > first && tokens[at - 1]?.keyword === 'DO' && !/^(?:\.|EXISTS|TO)$/.test(tokens[at - 2]?.keyword ?? ''),
  );
  const [start, end] = [tokens[body]?.start, tokens.at(-1)?.end];
  if (start === undefined || end === undefined) return sql;
  return splice(sql, [
    { start, end: start, text: opening },
    { start: end, end, text: closing },
  ]);
}

/** An event's body as it was written. */
export function writtenBody(body: string): string {
  return body.startsWith(opening) && body.endsWith(closing) ? body.slice(opening.length, -closing.length) : body;
}
