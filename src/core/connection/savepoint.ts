import type { Session } from './session.ts';

const savepoint = 'SAVEPOINT trueup_step';

/** Inside a transaction, a failure undoes `work` and nothing else. Outside one, `work` just runs. */
export async function underSavepoint<T>(session: Session, work: () => Promise<T>): Promise<T> {
  if (!session.inTransaction) return work();
  await session.run(savepoint);
  try {
    const result = await work();
    await session.run(`RELEASE ${savepoint}`);
    return result;
  } catch (error) {
    if (session.inTransaction) await session.run(`ROLLBACK TO ${savepoint}; RELEASE ${savepoint}`).catch(() => {});
    throw error;
  }
}
