import { nameLabel } from '../../../core/schema/common.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { inheritedChecks, inheritedColumns, isOwn } from '../model/inheritance.ts';
import { Families, isPartition, isPartitioned, mapParentsFirst, withOptions } from '../model/parts.ts';
import { invalid } from './tables.ts';

/** Gives each child table the columns of its parents. The constraints that it inherits stay with the parents. */
export function resolveFamilies(tables: readonly Table[]): Table[] {
  const families = Families.of({ tables });
  for (const table of tables) refuseCycle(table, families, []);
  return mapParentsFirst(tables, (table, parents) => {
    const [parent] = parents;
    if (!parent) return table;
    if (isPartition(table) !== isPartitioned(parent)) {
      throw invalid(
        `The table ${nameLabel(table)} cannot ${isPartition(table) ? 'be a partition of' : 'inherit from'} ${nameLabel(parent)}.`,
        isPartition(table) ? 'Give the parent a `partitionBy`.' : 'The parent is partitioned, so use `partitionOf`.',
      );
    }
    const covered = new Set(
      isPartition(table) ? inheritedChecks(families.ancestors(table)).flatMap(({ name }) => name ?? []) : [],
    );
    return {
      ...table,
      columns: mergedColumns(table, parents),
      checks: table.checks.filter((check) => isOwn(check) && !covered.has(check.name ?? '')),
      foreignKeys: table.foreignKeys.filter(isOwn),
    };
  });
}

function mergedColumns(table: Table, parents: readonly Table[]): Column[] {
  const given = inheritedColumns(parents);
  const listed = indexBy(table.columns, (column) => column.name);
  const own = table.columns.filter(({ name }) => !given.has(name));
  const stray = own.find((column) => isPartition(table) || !isOwn(column));
  if (stray) {
    throw invalid(
      `The column ${nameLabel(table)}.${stray.name} is in no parent of the table.`,
      'Add it to the parent, or remove it here.',
    );
  }
  const keyed = new Set(table.primaryKey?.columns.map(({ name }) => name));
  const inherited = [...given.values()].map((base): Column => {
    const entry = listed.get(base.name);
    if (!entry) return keyed.has(base.name) ? { ...base, notNull: true } : base;
    const { type, collation, renamedFrom, using, usingFrom } = base;
    const merged = {
      ...entry,
      type,
      collation,
      renamedFrom,
      using,
      usingFrom,
      backfill: base.backfill ?? entry.backfill,
      generated: entry.generated ?? base.generated,
    };
    // Before version 18, a child that merely inherits a column can be rid of its NOT NULL.
    const notNull = entry.notNull ?? (isPartition(table) || isOwn(entry) ? base.notNull : undefined);
    return withOptions({ ...merged, notNull }, isPartition(table) ? { inherited: true } : {});
  });
  return [...inherited, ...own];
}

function refuseCycle(table: Table, families: Families, path: readonly Table[]): void {
  if (path.includes(table)) {
    throw invalid(
      `The table ${nameLabel(table)} descends from itself.`,
      `Check the parents of ${path.map(nameLabel).join(', ')}.`,
    );
  }
  for (const parent of families.parents(table)) refuseCycle(parent, families, [...path, table]);
}
