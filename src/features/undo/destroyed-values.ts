import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { append } from '../../support/collections.ts';
import type { SavedValues } from './values.ts';

/** `rebuilt` is any column of a table that is dropped, or copied into a new definition. */
export type Effect = 'rebuilt' | 'dropped' | 'converted' | 'filled';

const changesValues = new Set(['type', 'collation', 'mysql.charset', 'generated']);

/** What some operations do to stored values. Names are those that the operations use. */
export class DestroyedValues {
  readonly edits: readonly Edit[];
  /** Whether they commit as they go, so that no lock can last for all of it. */
  readonly inBatches: boolean;
  /** The keys of the tables that they concern. */
  readonly tables = new Set<string>();
  readonly #rebuilt = new Set<string>();
  readonly #effects = new Map<string, Effect[]>();

  constructor(operations: readonly ServerOperation[], { database, storage }: SavedValues) {
    const { provider } = database.target.server;
    const updates = operations.filter(({ type }) => type === 'UPDATE_ROWS').map((one) => readUpdate(one, provider));
    this.inBatches = updates.some(({ batchSize }) => batchSize !== undefined);
    for (const { table, assignments } of updates) {
      // A column is assigned to itself only to keep the server from changing it.
      const filled = assignments.filter(({ column, sql }) => sql !== database.provider.rows.identifier(column));
      for (const { column } of filled) this.#add(table, column, 'filled');
    }
    this.edits = operations.flatMap((one) => toEdits(one, provider));
    const rebuilt = operations.flatMap((operation) => storage.rebuiltBy?.(operation) ?? []);
    for (const edit of this.edits) {
      const { action, subject } = edit;
      if (subject.kind === 'table' && action === 'drop') rebuilt.push(subject.object);
      if (subject.kind !== 'column') continue;
      if (action === 'drop') this.#add(subject.table, subject.object.name, 'dropped');
      if (edit.action === 'alter' && edit.attributes.some((name) => changesValues.has(name)))
        this.#add(subject.table, subject.object.name, 'converted');
    }
    for (const key of rebuilt.map(nameKey)) {
      this.#rebuilt.add(key);
      this.tables.add(key);
    }
  }

  rebuilds(table: QualifiedName): boolean {
    return this.#rebuilt.has(nameKey(table));
  }

  /** Whether they have any of these effects on the column. */
  has(table: QualifiedName, column: string, ...effects: Effect[]): boolean {
    const own = this.#effects.get(`${nameKey(table)}\0${column}`) ?? [];
    return effects.some((effect) => (effect === 'rebuilt' ? this.rebuilds(table) : own.includes(effect)));
  }

  #add(table: QualifiedName, column: string, effect: Effect): void {
    this.tables.add(nameKey(table));
    append(this.#effects, `${nameKey(table)}\0${column}`, effect);
  }
}
