import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Check, Exclusion, ForeignKey, Index, Key, Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { ids } from '../model/ids.ts';
import { parseIndexDefinition } from '../syntax/index-definition.ts';
import { qualified, readName } from '../syntax.ts';
import type { OwnRows } from './columns.ts';
import { engineOptions, expression, optionMap, type Reading } from './reading.ts';
import type { ConstraintRow, IndexRow } from './relation-queries.ts';

type Parts = Pick<Table, 'primaryKey' | 'uniques' | 'checks' | 'foreignKeys' | 'exclusions' | 'indexes'>;

const actions = { r: 'restrict', c: 'cascade', n: 'set null', d: 'set default' } as const;

export function readTableParts(table: QualifiedName, partitioned: boolean, own: OwnRows, reading: Reading): Parts {
  const indexes = indexBy(own.indexes, (row) => row.oid);
  const ofKind = (kind: string): ConstraintRow[] => own.constraints.filter((row) => row.kind === kind);
  const indexed = <T>(
    kind: string,
    id: typeof ids.index,
    read: (row: ConstraintRow, index: IndexRow, note?: string) => T,
  ): T[] =>
    ofKind(kind).flatMap((row) => {
      const index = indexes.get(row.index);
      if (!index?.sql) return [];
      indexes.delete(row.index);
      const found = { id: id(table, row.name) };
      const note = reading.note(found, 'pg_class', index.oid)?.comment;
      return { name: row.name, ...reading.note(found, 'pg_constraint', row.oid), ...read(row, index, note) };
    });
  const key = (row: ConstraintRow, index: IndexRow, indexComment?: string): Key => {
    const { columns, include } = parseIndexDefinition(index.sql ?? '');
    return {
      columns,
      ...(include && { include }),
      ...(row.deferrable && { deferrable: row.deferrable }),
      ...engineOptions({
        withoutOverlaps: row.period,
        ...storedOptions(index),
        ...placeOptions(index, partitioned),
        indexComment,
      }),
    };
  };
  const exclusion = (row: ConstraintRow, index: IndexRow, indexComment?: string): Exclusion => ({
    sql: (row.sql ?? '').replace(/^EXCLUDE /, ''),
    ...engineOptions({ ...placeOptions(index, partitioned), indexComment }),
  });
  const [primaryKey] = indexed('p', ids.primaryKey, key);
  return {
    ...(primaryKey && { primaryKey }),
    uniques: indexed('u', ids.unique, key),
    exclusions: indexed('x', ids.exclusion, exclusion),
    checks: ofKind('c').map((row) => readCheck(ids.check(table, row.name), row, reading)),
    foreignKeys: ofKind('f').map((row) => readForeignKey(table, row, own, reading)),
    indexes: readIndexes(table, partitioned, [...indexes.values()], reading),
  };
}

export function readIndexes(
  table: QualifiedName,
  partitioned: boolean,
  rows: readonly IndexRow[],
  reading: Reading,
): Index[] {
  return rows.flatMap((row) => {
    if (row.sql === null) return [];
    const id = ids.index(table, row.name);
    const { method, ...shape } = parseIndexDefinition(row.sql);
    if (!row.valid && !partitioned) reading.invalidIndexes.push(id);
    return {
      name: row.name,
      ...shape,
      ...(row.unique && { unique: true }),
      ...(method !== 'btree' && { method }),
      ...reading.note({ id }, 'pg_class', row.oid),
      ...engineOptions({ ...storedOptions(row), statistics: row.statistics, ...placeOptions(row, partitioned) }),
    };
  });
}

function storedOptions({ nullsNotDistinct, replicaIdentity, tablespace, options }: IndexRow): Record<string, unknown> {
  return { nullsNotDistinct, replicaIdentity, tablespace, with: optionMap(options) };
}

/** An index of a partitioned table counts as invalid for as long as a partition lacks it. */
function placeOptions({ cluster, attachedTo, valid }: IndexRow, partitioned: boolean): Record<string, unknown> {
  return { cluster, attachedTo: attachedTo && qualified(readName(attachedTo)), only: partitioned && !valid };
}

function validity({ validated, enforced, inherited }: ConstraintRow): Record<string, boolean> {
  return { notValid: !validated && enforced, notEnforced: !enforced, inherited };
}

export function readCheck(id: string, row: ConstraintRow, reading: Reading): Check {
  return {
    name: row.name,
    sql: expression(row.sql ?? ''),
    ...reading.note({ id }, 'pg_constraint', row.oid),
    ...engineOptions({ ...validity(row), noInherit: row.noInherit }),
  };
}

function readForeignKey(
  table: QualifiedName,
  row: ConstraintRow,
  { attributes }: OwnRows,
  reading: Reading,
): ForeignKey {
  const names = (numbers: readonly number[]): string[] =>
    numbers.map((number) => attributes.find((attribute) => attribute.number === number)?.name ?? '');
  const [namespace, name, ...columns] = row.referencedName ?? ['', ''];
  const { schema } = reading.name({ namespace: Number(namespace), name });
  const [onUpdate, onDelete] = [...row.actions].map((code) => actions[code as keyof typeof actions]);
  return {
    name: row.name,
    columns: names(row.columns ?? []),
    references: { ...(schema !== undefined && { schema }), table: name, columns },
    ...(onDelete && { onDelete }),
    ...(onUpdate && { onUpdate }),
    ...(row.actions.endsWith('f') && { match: 'full' }),
    ...(row.deferrable && { deferrable: row.deferrable }),
    ...reading.note({ id: ids.foreignKey(table, row.name) }, 'pg_constraint', row.oid),
    ...engineOptions({
      ...validity(row),
      period: row.period,
      onDeleteColumns: row.onDeleteColumns && names(row.onDeleteColumns),
    }),
  };
}
