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
import { changedColumns } from '../checks/rows.ts';
import { contentOf } from '../model/full-text.ts';
import { rowidAlias, rowidNames } from '../types.ts';
import { idOf, type ColumnNode, type Context, type RuleOf, type VirtualTableNode } from '../nodes.ts';
import { fold, quote } from '../syntax.ts';

/** Only its module knows what a virtual table holds, so replacing one is a loss, unless its rows can be copied. */
export const virtualTableRule: RuleOf<VirtualTableNode> = {
  create({ definition: object }, context) {
    const filling = reindex(object, context);
    return [{ ...filling, operations: [operation('create', object, context), ...(filling?.operations ?? [])] }];
  },
  drop: ({ identity, definition }, context) => [
    {
      operations: [operation('drop', definition, context)],
      hazards: [hazard('data-loss', identity, 'drops the virtual table and what it holds')],
    },
  ],
  replaces: ({ from, to, changed }) =>
    changed.includes('sql') && !canRefill(moduleOf(from.definition), moduleOf(to.definition)),
  alter({ from, to, changed }, context) {
    if (changed.includes('sql')) return [refill(from.definition, to.definition, context)];
    const missing = to.facts['missing content'];
    if (typeof missing !== 'string' || from.facts['missing content'])
      return [reindex(to.definition, context) ?? []].flat();
    const harm = hazard('breaks-dependants', to.identity, `it reads ${missing}, which would be gone`);
    return [{ operations: [], hazards: [harm] }];
  },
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
 * Indexes the rows of existing tables afresh. An index that misses a row, or has other words for it, gives wrong
 * results, and the triggers that keep it current corrupt it.
 */
function reindex(object: SqlObject, context: Context): Step | undefined {
  const content = contentOf(object, context.schemas.desired);
  const source = content?.tables.find((table) => findTable(context.schemas.live, table));
  if (!source || content?.missing.length) return undefined;
  const name = quote(object.name);
  return {
    operations: [runSql(`INSERT INTO ${name} (${name}) VALUES ('rebuild')`, context.target, { trait: 'writes-rows' })],
    ...risksOf('scans-table', source.name, `reads every row to fill ${object.name}`, context),
  };
}

/** The ids of the full-text tables whose content a change to this column's values reaches. */
export function indexesReading({ definition: { table, object } }: ColumnNode, { schemas }: Context): string[] {
  const indexes = schemas.desired.sqlObjects.filter(({ kind }) => kind === 'virtualTable');
  const old = findTable(schemas.live, table);
  const changed = old && indexes.length > 0 ? changedColumns(old, table) : new Set<string>();
  if (!changed.has(fold(object.name))) return [];
  const alias = rowidAlias(table);
  const names = [...changed, ...(alias && changed.has(fold(alias.name)) ? rowidNames : [])];
  return indexes.flatMap((index) => {
    const content = contentOf(index, schemas.desired);
    // A view may read a column through `*`.
    const reads =
      content?.tables.includes(table) && (content.views.length > 0 || names.some((name) => content.reads.has(name)));
    return reads ? idOf('virtualTable', index.name) : [];
  });
}
