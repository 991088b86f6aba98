import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { identifyPart } from '../../../core/schema/identity.ts';
import { createHoldingTable, dropHoldingTable } from '../../../core/schema/operations/holding-tables.ts';
import { findTable } from '../../../planner/future-rows.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { runSql } from '../../../core/schema/operations/statements.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import { moduleOf, type Module } from '../catalog/virtual-tables.ts';
import { losesColumn, risksOf } from '../hazards.ts';
import { idOf, type Context, type RuleOf, type VirtualTableNode } from '../nodes.ts';
import { byName, fold, quote } from '../syntax.ts';

/** Only its module knows what a virtual table holds, so replacing one is a loss, unless its rows can be copied. */
export const virtualTableRule: RuleOf<VirtualTableNode> = {
  create: ({ definition: object }, context) => {
    const operations = [operation('create', object, context)];
    const content = indexedTable(object, context);
    if (content === undefined) return [{ operations }];
    const name = quote(object.name);
    operations.push(
      runSql(`INSERT INTO ${name} (${name}) VALUES ('rebuild')`, context.target, { trait: 'writes-rows' }),
    );
    return [{ operations, ...risksOf('scans-table', content, `reads every row to fill ${object.name}`, context) }];
  },
  drop: ({ identity, definition }, context) => [
    {
      operations: [operation('drop', definition, context)],
      hazards: [hazard('data-loss', identity, 'drops the virtual table and what it holds')],
    },
  ],
  replaces: ({ from, to }) => !canRefill(moduleOf(from.definition), moduleOf(to.definition)),
  alter: ({ from, to, changed }, context) =>
    changed.length > 0 ? [refill(from.definition, to.definition, context)] : [],
};

function operation(action: 'create' | 'drop', object: SqlObject, { target }: Context): ServerOperation {
  return toOperation({ action, subject: { kind: 'sqlObject', object } }, target);
}

function canRefill(from: Module, to: Module): boolean {
  const dimensions = ({ name, columns, auxiliary }: Module): string =>
    fold([name, ...columns.slice(0, columns.length - auxiliary)].join());
  return from.name.startsWith('rtree') ? dimensions(from) === dimensions(to) : holdsText(from) && holdsText(to);
}

/** Whether it is a full-text table that keeps its own rows, all in the columns that it lists. */
function holdsText({ name, columns, options }: Module): boolean {
  const isPlain = ![...options.keys()].some((key) => /^(?:content|languageid|(?:un)?compress|locale)$/.test(key));
  return /^fts[345]$/.test(name) && columns.length > 0 && isPlain;
}

/** Replaces such a table, with its rowids and the values of the columns that stay. */
function refill(old: SqlObject, object: SqlObject, context: Context): Step {
  const [before, after] = [moduleOf(old).columns, new Set(moduleOf(object).columns.map(fold))];
  // An R*Tree's first column is its rowid.
  const rowid = holdsText(moduleOf(old)) ? ['rowid'] : [];
  const kept = [...rowid, ...before.filter((column) => after.has(fold(column))).map(quote)];
  const lost = before.filter((column) => !after.has(fold(column)));
  const copy = { name: `trueup_old_${object.name}` };
  const columns = kept.map((sql, place) => ({ name: `c${place}`, sql }));
  const insert = `INSERT INTO ${quote(object.name)} (${kept.join(', ')}) SELECT * FROM temp.${quote(copy.name)}`;
  const { hazards = [], obstacles } = risksOf('rewrites-table', object.name, 'indexes every row again', context);
  return {
    operations: [
      createHoldingTable({ table: copy, source: object, columns }, context.target),
      operation('drop', old, context),
      operation('create', object, context),
      runSql(insert, context.target, { trait: 'writes-rows' }),
      dropHoldingTable(copy, context.target),
    ],
    hazards: [...lost.map((column) => losesColumn(identifyPart('column', object, column))), ...hazards],
    obstacles,
  };
}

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
