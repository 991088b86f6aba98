import type { TableSize } from '../../../core/schema/catalog.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Sequence, View } from '../../../core/schema/objects.ts';
import type { Table } from '../../../core/schema/table.ts';
import { groupBy, indexBy } from '../../../support/collections.ts';
import { ids } from '../model/ids.ts';
import { fullCounter } from '../model/sequences.ts';
import { qualified, readName } from '../syntax.ts';
import { readColumns, readViewColumns, type Identity } from './columns.ts';
import { readIndexes, readTableParts } from './constraints.ts';
import { byName, engineOptions, optionMap, type Reading } from './reading.ts';
import type { AttributeRow, RelationRow, RelationRows } from './relation-queries.ts';

export interface Relations {
  readonly tables: Table[];
  readonly views: View[];
  readonly sequences: Sequence[];
  readonly sizes: TableSize[];
  /** By the relation's OID. */
  readonly attributes: ReadonlyMap<number, readonly AttributeRow[]>;
}

export function readRelations(rows: RelationRows, reading: Reading): Relations {
  const attributes = groupBy(rows.attributes, (row) => row.relation);
  const constraints = groupBy(rows.constraints, (row) => row.relation);
  const indexes = groupBy(rows.indexes, (row) => row.relation);
  const { sequences, identities } = readSequences(rows, attributes, reading);
  const result: Relations = { tables: [], views: [], sequences, sizes: [], attributes };
  for (const row of rows.relations) {
    const name = reading.name(row);
    const own = {
      attributes: attributes.get(row.oid) ?? [],
      constraints: constraints.get(row.oid) ?? [],
      indexes: indexes.get(row.oid) ?? [],
    };
    const note = (id: string): ReturnType<Reading['note']> =>
      reading.note({ id, name, target: { on: 'table', ...name } }, 'pg_class', row.oid);
    if (row.kind === 'r' || row.kind === 'p') {
      result.tables.push({
        ...name,
        ...note(ids.table(name)),
        columns: readColumns(name, own, identities.get(row.oid) ?? [], reading),
        ...readTableParts(name, row.kind === 'p', own, reading),
        ...tableOptions(row),
      });
    } else if (row.query !== null) {
      const materialized = row.kind === 'm' && {
        materialized: true,
        indexes: readIndexes(name, false, own.indexes, reading),
      };
      const columns = readViewColumns(name, own.attributes, reading);
      result.views.push({ ...name, ...note(ids.view(name)), ...viewDefinition(row), columns, ...materialized });
    }
    if (/[rpm]/.test(row.kind) && row.rows > 0)
      result.sizes.push({ ...name, rows: Math.round(row.rows), bytes: row.bytes });
  }
  for (const list of [result.tables, result.views, result.sequences, result.sizes]) byName<QualifiedName>(list);
  return result;
}

function storage(row: RelationRow, options = row.options ?? []): Record<string, unknown> {
  const toast = (row.toastOptions ?? []).map((entry) => `toast.${entry}`);
  return { accessMethod: row.accessMethod, tablespace: row.tablespace, with: optionMap([...options, ...toast]) };
}

function tableOptions(row: RelationRow): Pick<Table, 'postgres'> | undefined {
  const parents = row.parents?.map((sql) => qualified(readName(sql)));
  return engineOptions({
    partitionBy: row.partitionBy,
    ...(row.bound === null ? { inherits: parents } : { partitionOf: parents?.[0], partitionBound: row.bound }),
    ofType: row.ofType && qualified(readName(row.ofType)),
    unlogged: row.unlogged,
    ...storage(row),
    rowSecurity: row.rowSecurity,
    forceRowSecurity: row.forceRowSecurity,
    replicaIdentity: ({ f: 'full', n: 'nothing' } as const)[row.replicaIdentity],
    owner: row.owner,
  });
}

function viewDefinition(row: RelationRow): Pick<View, 'sql' | 'checkOption' | 'postgres'> {
  const checkOption = optionMap(row.options)?.check_option?.toLowerCase() as View['checkOption'];
  const options = row.options?.filter((entry) => !entry.startsWith('check_option='));
  return {
    sql: (row.query ?? '').trim().replace(/;$/, ''),
    ...(checkOption && { checkOption }),
    ...engineOptions({ ...storage(row, options), owner: row.owner }),
  };
}

function readSequences(
  rows: RelationRows,
  attributes: Relations['attributes'],
  reading: Reading,
): { sequences: Sequence[]; identities: Map<number | null, Identity[]> } {
  const relations = indexBy(rows.relations, (row) => row.oid);
  const sequences: Sequence[] = [];
  const identities: (Identity & { relation: number | null })[] = [];
  for (const { oid, relation, number, identity, ...counter } of rows.sequences) {
    const row = relations.get(oid);
    if (!row) continue;
    const name = reading.name(row);
    if (identity) {
      identities.push({ oid, relation, number, name: name.name, counter });
      continue;
    }
    const table = relations.get(relation ?? 0)?.name;
    const column = attributes.get(relation ?? 0)?.find((attribute) => attribute.number === number)?.name;
    sequences.push({
      ...name,
      ...reading.note({ id: ids.sequence(name), target: { on: 'sequence', ...name } }, 'pg_class', oid),
      ...fullCounter({ ...counter, cycle: counter.cycle || undefined }),
      ...(table !== undefined && column !== undefined && { ownedBy: { table, column } }),
      ...engineOptions({ unlogged: row.unlogged, owner: row.owner }),
    });
  }
  return { sequences, identities: groupBy(identities, ({ relation }) => relation) };
}
