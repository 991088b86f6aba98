import { findTable } from '../../../planner/future-rows.ts';
import type { SqlObject } from '../../../schema/sql-object.ts';
import { runSql } from '../../../schema/operations/statements.ts';
import { toOperation } from '../../../schema/operations/to-operation.ts';
import { moduleOf } from '../catalog/virtual-tables.ts';
import { dataLoss, longWrite } from '../hazards.ts';
import { idOf, type Context, type RuleFor, type VirtualTableNode } from '../nodes.ts';
import { byName, fold, quote } from '../syntax.ts';

/** Only its module knows what a virtual table holds, so replacing one is as much a loss as dropping it. */
export const virtualTableRule: RuleFor<VirtualTableNode> = {
  create: ({ definition: object }, context) => {
    const { target } = context;
    const operations = [toOperation({ action: 'create', subject: { kind: 'sqlObject', object } }, target)];
    const content = indexedTable(object, context);
    if (content === undefined) return [{ operations }];
    const name = quote(object.name);
    operations.push(runSql(`INSERT INTO ${name} (${name}) VALUES ('rebuild')`, target));
    return [{ operations, ...longWrite('scans-table', content, `reads every row to fill ${object.name}`, context) }];
  },
  drop: ({ label, definition: object }, { target }) => [
    {
      operations: [toOperation({ action: 'drop', subject: { kind: 'sqlObject', object } }, target)],
      hazards: [dataLoss(label, 'drops the virtual table and what it holds')],
    },
  ],
};

/**
 * The existing table whose text a full-text table indexes. Left empty, the index would miss those rows, and the
 * triggers that keep it current would fail on deleting one.
 */
function indexedTable(object: SqlObject, { desired, schemas }: Context): string | undefined {
  const { name, columns, options } = moduleOf(object);
  const node = desired.get(idOf('table', options.get('content') ?? ''));
  if (!/^fts[45]$/.test(name) || node?.kind !== 'table') return undefined;
  const { table } = node.definition;
  const present = byName(table.columns);
  return findTable(schemas.live, table) && columns.every((column) => present.has(fold(column)))
    ? table.name
    : undefined;
}
