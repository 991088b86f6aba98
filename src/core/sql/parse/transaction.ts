import type { Identifier, Literal } from '../tree/expressions.ts';
import type { Begin, Transaction, TransactionEnd } from '../tree/statements.ts';
import type { Cursor } from './cursor.ts';
import { literalOf } from './literal.ts';

const optionWords = new Set(['ISOLATION', 'READ', 'FORCE', 'COMMENT', 'WRITE', 'RELEASE', 'NO', 'PREPARED']);

/** Undefined if the statement starts with no word of transaction control. */
export function readTransaction(cursor: Cursor): Transaction | undefined {
  const verb = cursor.choose('BEGIN', 'START', 'COMMIT', 'END', 'ROLLBACK', 'ABORT', 'SAVEPOINT', 'RELEASE');
  switch (verb) {
    case undefined:
      return undefined;
    case 'BEGIN':
    case 'START':
      return readBegin(cursor);
    case 'SAVEPOINT':
      return { kind: 'savepoint', name: cursor.name() };
    case 'RELEASE':
      return { kind: 'release-savepoint', name: readSavepoint(cursor) };
    default:
      return readEnd(cursor, verb === 'COMMIT' || verb === 'END' ? 'commit' : 'rollback');
  }
}

function readBegin(cursor: Cursor): Begin {
  const locking = cursor.choose('deferred', 'immediate', 'exclusive');
  // Only after TRANSACTION is a word a name: START SLAVE and BEGIN ATOMIC are other statements.
  const name = cursor.choose('TRANSACTION', 'WORK') === 'TRANSACTION' ? readName(cursor) : undefined;
  let begin: Begin = { kind: 'begin', name, locking };
  for (; cursor.peek(); cursor.accept(',')) {
    if (cursor.accept('ISOLATION', 'LEVEL')) {
      const isolation = cursor.choose('read-uncommitted', 'read-committed', 'repeatable-read', 'serializable');
      begin = { ...begin, isolation: isolation ?? cursor.fail() };
    } else begin = { ...begin, readOnly: (cursor.choose('READ ONLY', 'READ WRITE') ?? cursor.fail()) === 'READ ONLY' };
  }
  return begin;
}

function readEnd(cursor: Cursor, kind: TransactionEnd['kind']): Transaction {
  cursor.choose('TRANSACTION', 'WORK');
  const name = readName(cursor);
  if (kind === 'rollback' && cursor.accept('TO')) return { kind: 'rollback-savepoint', name: readSavepoint(cursor) };
  const chaining = cursor.choose('AND CHAIN', 'AND NO CHAIN');
  const end: TransactionEnd = { kind, name, chain: chaining && chaining === 'AND CHAIN' };
  if (cursor.family !== 'generic') return end;
  const literal = (): Literal => literalOf(cursor.next(), cursor.dialect) ?? cursor.fail();
  const words = (): string =>
    ['WRITE', cursor.choose('IMMEDIATE', 'BATCH'), cursor.choose('WAIT', 'NOWAIT')].filter(Boolean).join(' ');
  return {
    ...end,
    force: cursor.after('FORCE', () => cursor.list(literal)),
    comment: cursor.after('COMMENT', literal),
    write: cursor.after('WRITE', words),
  };
}

function readName(cursor: Cursor): Identifier | undefined {
  const named = cursor.family === 'generic' || cursor.family === 'sqlite';
  return named && cursor.atName() && !optionWords.has(cursor.keyword()) ? cursor.name() : undefined;
}

function readSavepoint(cursor: Cursor): Identifier {
  if (cursor.peek(1)) cursor.accept('SAVEPOINT');
  return cursor.name();
}
