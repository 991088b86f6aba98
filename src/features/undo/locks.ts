import { joinedRuns } from '../../core/operation/joined-runs.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { readSteps } from '../../executor/read-steps.ts';
import type { SavedValues } from './values.ts';

/**
 * Runs `work` with writers kept out of the tables. Where the engine's locks are those of a transaction, one must be
 * open, and they last until it ends. `edits` are what `work` will do to the schema.
 */
export async function withWritersOut<T>(
  { database: { session }, storage, signal }: SavedValues,
  tables: readonly QualifiedName[],
  work: () => Promise<T>,
  edits: readonly Edit[] = [],
): Promise<T> {
  const { lock } = storage;
  if (!lock || tables.length === 0) {
    await session.run(tables.flatMap((table) => storage.hold?.(table) ?? []).join('; '), { signal });
    return work();
  }
  await session.run(lock.take(tables, edits), { signal });
  // If the release fails the connection is lost, and the lock with it.
  return work().finally(() => session.run(lock.release).catch(() => {}));
}

/**
 * Runs `work` in a transaction, with writers kept out of the tables and no trigger of theirs to fire. `others` are more
 * tables that it reads. Triggers that must be dropped are back before any writer is let in.
 */
export async function withTriggersOff<T>(
  values: SavedValues,
  tables: readonly QualifiedName[],
  work: () => Promise<T>,
  others: readonly QualifiedName[] = [],
): Promise<T> {
  const { storage, database } = values;
  const triggers = await triggersToSuspend(values, tables);
  const bypassed = tables.reduce(
    (inner, table) => () => storage.withoutTriggers?.(database.session, table, inner) ?? inner(),
    work,
  );
  return withWritersOut(values, [...tables, ...(storage.lock ? others : [])], async () => {
    const dropped: typeof triggers = [];
    try {
      for (const trigger of triggers) {
        await perform(values, [trigger.drop]);
        dropped.push(trigger);
      }
      return await values.writing(bypassed);
    } finally {
      for (const { create } of dropped) await perform(values, [create]);
    }
  });
}

/** The operations that drop and create the tables' triggers. It refuses if the server would not let one be created. */
export async function triggersToSuspend(
  { database, storage }: SavedValues,
  tables: readonly QualifiedName[],
): Promise<Record<'drop' | 'create', ServerOperation>[]> {
  if (storage.withoutTriggers) return [];
  const { metaStore, target, execution, session } = database;
  const keys = new Set(tables.map(nameKey));
  const triggers = metaStore.catalog.schema.sqlObjects
    .filter(({ kind, schema, table = '' }) => kind === 'trigger' && keys.has(nameKey({ schema, name: table })))
    .map((object) => {
      const subject = { kind: 'sqlObject', object } as const;
      return {
        drop: toOperation({ action: 'drop', subject }, target),
        create: toOperation({ action: 'create', subject }, target),
      };
    });
  await execution.vet?.(
    readSteps(
      triggers.flatMap(({ drop, create }) => [drop, create]),
      database,
    ),
    session,
  );
  return triggers;
}

/** Sends operations that are no step of a plan, since they must share a lock with what the undo does around them. */
export async function perform({ database }: SavedValues, operations: readonly ServerOperation[]): Promise<void> {
  const { execution, session, target } = database;
  for (const joined of joinedRuns(operations)) {
    if (await execution.perform?.(joined, session)) continue;
    for (const sql of target.render(joined)) await session.run(sql);
  }
}
