import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { identify, identifyPart, identifySubject, type Identity } from '../../core/schema/identity.ts';
import { readHoldingTable } from '../../core/schema/operations/holding-tables.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import type { Work } from '../../planner/step.ts';
import type { Context } from './nodes.ts';
import { readRebuild } from './merge/rebuild.ts';
import { editsOf } from './target.ts';

type Cost = Pick<Work, 'hazards' | 'obstacles'>;

/** SQLite has one writer at a time, so work on a table's rows keeps out every writer of the file, and has no online form. */
export function risksOf(
  kind: 'rewrites-table' | 'scans-table',
  table: string,
  reason: string,
  { online, catalog }: Context,
): Cost {
  const object = identify('table', { name: table });
  const obstacle = {
    code: 'not-online',
    message: `The change to ${table} ${reason}, and SQLite lets nobody else write to the database meanwhile.`,
    hint: 'Apply it without --online, at a time when writers can wait.',
  };
  const reads = hazard('blocks-reads', object, 'blocks reads, as the database is not in WAL mode');
  return {
    hazards: [
      hazard(kind, object, reason),
      hazard('blocks-writes', object, 'blocks writes to the whole database'),
      ...(catalog.details?.wal ? [] : [reads]),
    ],
    obstacles: online ? [obstacle] : [],
  };
}

export function losesColumn(column: Identity): Hazard {
  return hazard('data-loss', column, 'drops the column and its values');
}

/** What a hand-written operation loses besides plain tables and columns, such as the columns that a rebuild leaves out. */
export function hazardsOf(operation: ServerOperation): Hazard[] {
  if (operation.type === 'DROP_HOLDING_TABLE') {
    const table = identify('table', { schema: 'temp', name: readHoldingTable(operation, 'sqlite').table.name });
    return [hazard('data-loss', table, 'drops the table and what it holds')];
  }
  if (operation.type === 'REBUILD_TABLE') {
    const { table, dropped } = readRebuild(operation);
    return dropped.map((column) => losesColumn(identifyPart('column', table, column)));
  }
  return editsOf(operation).flatMap(({ action, subject }) => {
    if (subject.kind !== 'sqlObject' || subject.object.kind !== 'virtualTable') return [];
    const stays = action === 'create' && !modifiersOf(operation).orReplace;
    return stays ? [] : [hazard('data-loss', identifySubject(subject), 'drops the virtual table and what it holds')];
  });
}
