import type { ScriptStatement } from '../../../core/sql/script.ts';
import { isName, type Token } from '../../../core/sql/token.ts';

/** The first name of a chain such as `a.b`, which may be a database's. */
export interface Qualifier {
  readonly name: string;
  readonly start: number;
  /** Where the second name starts. */
  readonly end: number;
  /** Whether only a database can stand there: before two more names, a routine, or where a table is due. */
  readonly certain: boolean;
}

const beforeTables = new Set(['FROM', 'JOIN', 'VIEW', 'EXISTS', 'TABLE', 'INTO', 'REFERENCES']);

export function qualifiersOf(tokens: readonly Token[]): Qualifier[] {
  return tokens.flatMap((token, at) => {
    const [before, second, after] = [tokens[at - 1]?.keyword ?? '', tokens[at + 2], tokens[at + 3]?.keyword];
    // Under ANSI_QUOTES, what we read as a string is a name.
    if (!(isName(token) || token.kind === 'string') || tokens[at + 1]?.keyword !== '.' || before === '.' || !second)
      return [];
    const certain = after === '.' || after === '(' || beforeTables.has(before);
    return [{ name: token.value.toLowerCase(), start: token.start, end: second.start, certain }];
  });
}

/** The tokens that the server acts on when it creates the object. A stored program's body is only stored. */
export function activeTokens({ head, subject, tokens }: ScriptStatement): readonly Token[] {
  const opensBody = { TRIGGER: 'EACH', FUNCTION: '(', PROCEDURE: '(', EVENT: 'DO' }[subject?.kind ?? ''];
  if (opensBody === undefined || !(head.startsWith('CREATE ') || subject?.kind === 'EVENT')) return tokens;
  const kind = tokens.findIndex(({ keyword }) => keyword === subject?.kind);
  const body = tokens.findIndex(({ keyword }, at) => at > kind && keyword === opensBody);
  return body < 0 ? tokens : tokens.slice(0, body);
}

export function withoutQualifiers(text: string, qualifiers: readonly Qualifier[]): string {
  return qualifiers.reduceRight((sql, { start, end }) => sql.slice(0, start) + sql.slice(end), text);
}
