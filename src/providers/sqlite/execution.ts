import type { Session } from '../../core/connection/session.ts';
import type { Execution } from '../../executor/execution.ts';
import { createDatabase, dropDatabase } from './execution/files.ts';
import { Transaction } from './execution/transaction.ts';
import { hazardsOf } from './hazards.ts';
import { locking } from './locking.ts';

/** Each would let a change delete rows, skip a check or leave a reference behind. */
const settingsOff = ['foreign_keys', 'ignore_check_constraints', 'legacy_alter_table'];

const transactions = new WeakMap<Session, Transaction>();

export const execution: Execution = {
  transactionalDdl: true,
  locking,
  bodies: async () => (await import('./bodies.ts')).bodyRules,
  alwaysGuardsBodies: true,
  batchesCreates: true,
  hazardsOf,

  async prepare(session) {
    const rows = await session.queryAll(settingsOff.map((name) => `PRAGMA ${name}`));
    const previous = settingsOff.map((name, index) => `PRAGMA ${name} = ${Number(rows[index]?.[0]?.[name])}`);
    await session.run(settingsOff.map((name) => `PRAGMA ${name} = OFF`).join('; '));
    return async () => {
      transactions.delete(session);
      await session.run(previous.join('; '));
    };
  },

  /** The write lock is taken at once, so that no row changes between its check and its copy. */
  async begin(session) {
    await session.run('BEGIN IMMEDIATE');
    transactions.set(session, new Transaction(session));
  },

  /** A renamed column may be waiting for its `using`, and SQLite has no comments in which to note that. */
  mayCommitAfter: (operations) => !operations.some(({ type }) => type === 'RENAME_COLUMN'),

  async beforeCommit(session) {
    await transactions.get(session)?.verify();
    transactions.delete(session);
  },

  async perform(operations, session, signal) {
    // A statement cannot be stopped once it runs, so the signal is heeded between operations.
    if (signal?.aborted) await session.run('SELECT 1', { signal });
    const [first] = operations;
    if (first?.type === 'CREATE_DB') await createDatabase(first);
    else if (first?.type === 'DROP_DB') await dropDatabase(first);
    else if (first?.type === 'RUN_SQL' && !session.inTransaction) return false;
    else await (transactions.get(session) ?? new Transaction(session)).perform(operations);
    return true;
  },
};
