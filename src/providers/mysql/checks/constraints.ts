import { allPass, noDuplicates, noOrphans, rowsWhere } from '../../../planner/data-checks.ts';
import { findTable, type Rows } from '../../../planner/future-rows.ts';
import type { DataCheck } from '../../../planner/step.ts';
import { referencedTable, type Check, type ForeignKey, type Index, type Table } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { isTimestamp } from '../model/columns.ts';
import type { Context } from '../nodes.ts';
import { qualified, quoted } from '../syntax.ts';
import { partitionMethod, readPartition } from '../syntax/partitions.ts';
import { rowsAfter, rowsNow, rowSyntax } from './rows.ts';

export function staysUnique(table: string, { name, columns, unique }: Index, context: Context): DataCheck[] {
  // CAST(... ARRAY) is valid only in an index, so the server alone can check a multi-valued one.
  const isArray = columns.some(({ sql = '' }) => /\barray\s*\)\s*$/i.test(sql));
  const rows = unique && !isArray && rowsAfter(table, context);
  if (!rows) return [];
  const has = capabilitiesOf(context.target.server);
  const stamps = new Set(
    findTable(context.schemas.desired, { name: table })
      ?.columns.filter(isTimestamp)
      .map((column) => column.name),
  );
  const title = name === 'PRIMARY' ? 'primary key' : `unique index ${name}`;
  return [
    noDuplicates(rows, {
      title,
      columns,
      compared(value, part) {
        // Grouped as they are, two instants with one local time would count as the same.
        if (has.copiesLocalTimes && stamps.has(part.name ?? '')) return `UNIX_TIMESTAMP(${value})`;
        return part.length ? `LEFT(${value}, ${part.length})` : value;
      },
    }),
  ];
}

export function passesCheck(table: string, check: Check, context: Context): DataCheck[] {
  const rows = !check.mysql?.notEnforced && rowsAfter(table, context);
  return rows ? [allPass(rows, check)] : [];
}

export function hasParents(table: string, key: ForeignKey, context: Context): DataCheck[] {
  const rows = rowsAfter(table, context);
  if (!rows) return [];
  const other = referencedTable(key);
  const managed = other.schema === undefined && findTable(context.schemas.desired, other);
  const parent = managed ? rowsAfter(other.name, context) : rowsAsTheyAre(other, context);
  return [noOrphans(rows, key, parent, key.references.columns ?? [])];
}

/** For a key that was added unchecked, once both its tables are as the spec has them. */
export function hasParentsNow(table: Table, key: ForeignKey, context: Context): DataCheck {
  const parent = rowsAsTheyAre(referencedTable(key), context);
  const check = noOrphans(rowsAsTheyAre(table, context), key, parent, key.references.columns ?? []);
  return {
    ...check,
    refusal: `${table.name} now has the foreign key ${key.name}, but does not satisfy it`,
    at: 'step',
  };
}

/** For a table that the plan does not touch, or has finished with. */
function rowsAsTheyAre(table: Pick<Table, 'schema' | 'name' | 'primaryKey'>, context: Context): Rows {
  const alias = quoted(table.name);
  const keys = table.primaryKey?.columns.map(({ name = '' }) => ({ label: name, sql: quoted(name) })) ?? [];
  return { label: table.name, alias, from: `${qualified(table)} AS ${alias}`, keys, syntax: rowSyntax(context) };
}

export function fitsPartitions(
  { name, mysql: { partitionBy = '', partitions = [] } = {} }: Table,
  context: Context,
): DataCheck[] {
  const { kind, key } = partitionMethod(partitionBy);
  const bounds = partitions.map((partition) => readPartition(partition).values);
  const last = bounds.at(-1);
  const rows = rowsAfter(name, context);
  if (!rows || kind === 'other' || !last || bounds.includes(undefined)) return [];
  // With several columns, a later one's MAXVALUE lets the first reach its bound.
  const open = last.findIndex((value) => /^maxvalue$/i.test(value));
  const beyond =
    open < 0
      ? `(${key}) >= (${last.join(', ')})`
      : `(${key.split(',').slice(0, open).join()}) > (${last.slice(0, open).join(', ')})`;
  const listed = bounds.flatMap((values = []) => values.map((value) => `(${key}) <=> ${value}`));
  return [
    {
      code: 'no-partition',
      refusal: `${name} cannot take these partitions`,
      finding: ['fit none of them', 'fits none of them'],
      remedy: 'Add a partition for the rows, or delete them first.',
      ...rowsWhere(rows, kind === 'range' ? beyond : `NOT (${listed.join(' OR ')})`),
    },
  ];
}

export function hasNoRows({ name, mysql }: Table, context: Context): DataCheck[] {
  const rows = rowsNow(name, context);
  if (!rows) return [];
  return [
    {
      code: 'rows-not-kept',
      refusal: `${name} cannot move to the ${mysql?.engine} engine`,
      finding: ['would not be kept', 'would not be kept'],
      remedy: 'Choose an engine that keeps rows, or empty the table first.',
      ...rowsWhere(rows, 'TRUE'),
      findsAll: true,
    },
  ];
}
