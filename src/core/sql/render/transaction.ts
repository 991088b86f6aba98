import type { Begin, Transaction, TransactionEnd } from '../tree/statements.ts';
import { type Rules, type Sql, words, type Writer } from './writer.ts';

export const transactionRules: Rules<Transaction['kind']> = {
  begin: beginSql,
  commit: endSql,
  rollback: endSql,
  savepoint: ({ name }, out) => `SAVEPOINT ${out.identifier(name)}`,
  'rollback-savepoint': ({ name }, out) => `ROLLBACK TO SAVEPOINT ${out.identifier(name)}`,
  'release-savepoint': ({ name }, out) => `RELEASE SAVEPOINT ${out.identifier(name)}`,
};

const hint = 'Start the transaction through the connection, with options.';

function beginSql(node: Begin, out: Writer): Sql {
  const { locking, isolation, readOnly } = node;
  if (locking && locking !== 'deferred') out.only(['sqlite'], `BEGIN ${locking.toUpperCase()}`);
  if (isolation) out.only(['postgres', 'sqlite'], 'isolation level in BEGIN', hint);
  if (readOnly) out.only(['postgres', 'mysql'], 'READ ONLY in BEGIN', hint);
  const start = words('BEGIN', locking?.toUpperCase(), nameSql(node, out));
  // SQLite is always serializable, which meets any level.
  if (out.family === 'sqlite') return start;
  const modes = [
    isolation && `ISOLATION LEVEL ${isolation.replace('-', ' ').toUpperCase()}`,
    readOnly !== undefined && (readOnly ? 'READ ONLY' : 'READ WRITE'),
  ];
  const verb = out.family === 'generic' ? start : out.family === 'mysql' ? 'START TRANSACTION' : 'BEGIN';
  return words(verb, modes.filter(Boolean).join(', '));
}

function endSql(node: TransactionEnd, out: Writer): Sql {
  const { kind, chain, force, comment, write } = node;
  if (force ?? comment ?? write) out.only([], `FORCE, COMMENT or WRITE in ${kind.toUpperCase()}`);
  if (chain) out.only(['postgres', 'mysql'], 'AND CHAIN');
  return words(
    kind.toUpperCase(),
    nameSql(node, out),
    chain !== undefined && out.family !== 'sqlite' && (chain ? 'AND CHAIN' : 'AND NO CHAIN'),
    out.clause('FORCE', force),
    out.clause('COMMENT', comment),
    write,
  );
}

/** A transaction's name is a label with no effect, so it is left out where there is no place for it. */
function nameSql({ name }: Begin | TransactionEnd, out: Writer): string | false | undefined {
  return name && (out.family === 'generic' || out.family === 'sqlite') && `TRANSACTION ${out.identifier(name)}`;
}
