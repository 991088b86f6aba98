import type { SqlDialect } from '../sql/dialect.ts';
import { tokenize, type Token } from '../sql/lexer.ts';
import { splitStatements } from '../sql/split.ts';
import { DatabaseError } from './database-error.ts';

const reading =
  /^(SELECT|WITH|VALUES|TABLE|\(|SHOW|EXPLAIN|ANALYZE SELECT|DESC|DESCRIBE|DECLARE \S* (NO )?(SCROLL )?CURSOR|FETCH|MOVE|CLOSE) /;
const steering = /^(SET|RESET|USE|PRAGMA|BEGIN|START TRANSACTION|COMMIT|END|ROLLBACK|ABORT|SAVEPOINT|RELEASE) /;

/** Words by which a statement would leave read-only mode, or change something that the mode does not cover. */
const escapes =
  / (READ WRITE|NOT ATOMIC|PREPARED|GLOBAL|PERSIST|PERSIST_ONLY|PASSWORD|DEFAULT ROLE|STATEMENT|MASTER|SLAVE|REPLICA|BINARY LOGS) |READ_ONLY|QUERY_ONLY|@@(GLOBAL|PERSIST)/;

/**
 * The server refuses writes on a read-only connection, but would let a statement switch that off. So only statements
 * that read, or steer the session in other ways, are sent at all.
 */
export function assertReadsOnly(sql: string, dialect: SqlDialect): void {
  for (const { text } of splitStatements(sql, dialect)) {
    const tokens = tokenize(text, dialect);
    const words = wordsOf(tokens);
    const allowed = reading.test(words)
      ? !/ INTO (OUT|DUMP)FILE /.test(words)
      : steering.test(words) && !escapes.test(words);
    if (allowed) continue;
    throw new DatabaseError(
      'read-only',
      `The connection is read-only, and this ${tokens[0]?.keyword ?? ''} statement may write.`,
      {
        hint: 'Open a connection that is not read-only.',
      },
    );
  }
}

/** Going by its words alone. A function that it calls may still write. */
export function mayWrite(sql: string, dialect: SqlDialect): boolean {
  return splitStatements(sql, dialect).some(({ text }) => {
    const words = wordsOf(tokenize(text, dialect));
    return !(reading.test(words) || steering.test(words)) || / (INSERT|UPDATE|DELETE|MERGE|INTO) /.test(words);
  });
}

function wordsOf(tokens: readonly Token[]): string {
  return `${tokens.map(({ kind, value }) => (kind === 'string' ? "''" : value.toUpperCase())).join(' ')} `;
}
