import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { UndoStorage } from '../../providers/undo-storage.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { Database } from '../../providers/database.ts';
import type { ValueSet } from './folder.ts';

/** What one statement destroys of what an undo may have saved. */
export class DestroyedValues {
  readonly edits: readonly Edit[];
  /** Whether it commits as it goes, so that nothing can hold writers back for all of it. */
  readonly inBatches: boolean;
  readonly #filled = new Set<string>();
  readonly #dropped = new Set<string>();
  readonly #columns = new Map<string, Set<string>>();

  constructor(operations: readonly ServerOperation[], { target }: Database) {
    const { provider } = target.server;
    const updates = operations.filter(({ type }) => type === 'UPDATE_ROWS').map((one) => readUpdate(one, provider));
    this.inBatches = updates.some(({ batchSize }) => batchSize !== undefined);
    for (const { table } of updates) this.#filled.add(nameKey(table));
    this.edits = operations.flatMap((one) => (/^(?:DROP|ALTER|ADD)_/.test(one.type) ? toEdits(one, provider) : []));
    for (const edit of this.edits) {
      const { action, subject } = edit;
      if (subject.kind === 'table' && action === 'drop') this.#dropped.add(nameKey(subject.object));
      const replaces = edit.action === 'alter' && edit.attributes.some((name) => /^(?:type|generated)$/.test(name));
      if (subject.kind !== 'column' || !(action === 'drop' || replaces)) continue;
      const key = nameKey(subject.table);
      this.#columns.set(key, (this.#columns.get(key) ?? new Set<string>()).add(subject.object.name));
    }
  }

  /** The keys of the tables that it may concern. */
  get tables(): string[] {
    return [...new Set([...this.#filled, ...this.#dropped, ...this.#columns.keys()])];
  }

  /** How much of these values goes. */
  extentIn({ kind, table, columns }: ValueSet): 'none' | 'some' | 'all' {
    if (kind !== 'columns')
      return (kind === 'table' ? this.#dropped : this.#filled).has(nameKey(table)) ? 'all' : 'none';
    const going = columns.filter(({ name }) => this.#columns.get(nameKey(table))?.has(name));
    return going.length === 0 ? 'none' : going.length < columns.length ? 'some' : 'all';
  }
}

/** Runs `work` with writers kept out of the tables, if that can be done, and tells it whether they are. */
export async function withWritersOut(
  { session }: Database,
  undoStorage: UndoStorage,
  { tables, edits }: { readonly tables: readonly QualifiedName[]; readonly edits: readonly Edit[] },
  signal: AbortSignal | undefined,
  work: (held: boolean) => Promise<void>,
): Promise<void> {
  if (session.inTransaction) {
    for (const table of tables) if (undoStorage.hold) await session.run(undoStorage.hold(table), { signal });
    return work(true);
  }
  const { lock } = undoStorage;
  if (!lock) return work(false);
  try {
    await session.run(lock.take(tables, edits), { signal });
  } catch (error) {
    if (!isDatabaseError(error, 'permission-denied', 'unknown-object')) throw error;
    return work(false);
  }
  try {
    await work(true);
  } finally {
    // If this fails the connection is lost, and the lock with it.
    await session.run(lock.release).catch(() => {});
  }
}
