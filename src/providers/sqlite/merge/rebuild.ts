import { ServerOperation, type Destination } from '../../../core/operation/server-operation.ts';
import { flag, list, record, requiredName, requiredText, sql } from '../../../core/schema/operations/fields.ts';
import { readTable, writeTable } from '../../../core/schema/operations/tables.ts';
import type { Table } from '../../../core/schema/table.ts';
import type { Reordered } from '../nodes.ts';
import { copyOf, type RowCopy } from './row-copy.ts';
import { byName, fold } from '../syntax.ts';

/** What REBUILD_TABLE says. The table lists the indexes to create again. */
export interface Rebuild extends RowCopy {
  readonly table: Table;
  readonly keepsCounter?: boolean;
  readonly dropped: readonly string[];
  readonly triggers: readonly string[];
}

const copyCodec = record<Omit<Rebuild, 'table'>>({
  from: sql('COPY_FROM'),
  values: list('COPY_A', record({ column: requiredName('COLUMN_NAME'), sql: requiredText('COLUMN_VALUE') })),
  keepsCounter: flag('COPY_COUNTER'),
  dropped: list('DROPPED_S', requiredName('COLUMN_NAME')),
  triggers: list('TRIGGERS_S', requiredText('TRIGGER_SQL')),
});

export function rebuildOperation(rebuild: Rebuild, target: Destination): ServerOperation {
  const operation = writeTable(new ServerOperation('REBUILD_TABLE', target), rebuild.table);
  copyCodec.write(rebuild, operation.values, operation.spec);
  return operation;
}

export function readRebuild(operation: ServerOperation): Rebuild {
  return { ...copyCodec.read(operation.values, operation.spec, 'sqlite'), table: readTable(operation, 'sqlite') };
}

/**
 * Columns keep their order, and new ones follow, so that SELECT * gives what it did, unless something needs the spec's
 * order. Comments stay as they are.
 */
export function planRebuild(from: Table, to: Reordered<Table>, triggers: readonly string[]): Rebuild {
  const [before, after] = [byName(from.columns), byName(to.columns)];
  const added = to.columns.filter(({ name }) => !before.has(fold(name)));
  const ordered = to.isOutOfOrder
    ? to.columns
    : [...from.columns.flatMap(({ name }) => after.get(fold(name)) ?? []), ...added];
  const columns = ordered.map((column) => ({ ...column, comment: before.get(fold(column.name))?.comment }));
  const table = { ...to, comment: from.comment, columns };
  return {
    table,
    ...copyOf(from, table),
    keepsCounter: [from, to].every((side) => side.columns.some(({ autoIncrement }) => autoIncrement)),
    dropped: from.columns.flatMap(({ name }) => (after.has(fold(name)) ? [] : [name])),
    triggers,
  };
}
