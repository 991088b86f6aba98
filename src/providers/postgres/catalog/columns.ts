import type { QualifiedName } from '../../../core/schema/common.ts';
import type { ViewColumn } from '../../../core/schema/objects.ts';
import type { Column } from '../../../core/schema/table.ts';
import { ids } from '../model/ids.ts';
import { briefCounter, type Counter } from '../model/sequences.ts';
import { collationOf, engineOptions, expression, optionMap, type Reading } from './reading.ts';
import type { AttributeRow, ConstraintRow, IndexRow } from './relation-queries.ts';

export interface Identity {
  readonly oid: number;
  readonly number: number | null;
  readonly name: string;
  readonly counter: Counter;
}

/** The rows that belong to one relation. */
export interface OwnRows {
  readonly attributes: readonly AttributeRow[];
  readonly constraints: readonly ConstraintRow[];
  readonly indexes: readonly IndexRow[];
}

export function readColumns(
  table: QualifiedName,
  own: OwnRows,
  identities: readonly Identity[],
  reading: Reading,
): Column[] {
  const notNulls = new Map(own.constraints.filter(({ kind }) => kind === 'n').map((row) => [row.columns?.[0], row]));
  return own.attributes.map((row): Column => {
    const { name, rare } = row;
    const id = ids.column(table, name);
    const identity = identities.find(({ number }) => number === row.number);
    const notNull = notNulls.get(row.number);
    const remark =
      identity &&
      reading.note({ id, target: { on: 'sequence', ...table, name: identity.name } }, 'pg_class', identity.oid);
    if (notNull) reading.note({ id }, 'pg_constraint', notNull.oid);
    const sql = row.expression === null ? undefined : expression(row.expression);
    return {
      name,
      type: reading.spell(row.type),
      ...(row.notNull && { notNull: true }),
      ...(identity && { autoIncrement: true }),
      ...(sql !== undefined &&
        (rare?.generated ? { generated: { sql, stored: rare.generated === 's' } } : { default: { sql } })),
      ...collationOf(row.collation),
      ...noteColumn(id, table, row, reading),
      ...((rare ?? notNull) &&
        engineOptions({
          identity: identity && rare?.identity === 'a' ? ('always' as const) : undefined,
          sequence: identity && { ...sequenceOptions(identity), ...remark },
          inherited: rare?.local === false,
          notNullName: notNull?.name,
          notNullNotValid: notNull?.validated === false,
          notNullNoInherit: notNull?.noInherit,
          ...tuning(row),
        })),
    };
  });
}

export function readViewColumns(view: QualifiedName, rows: readonly AttributeRow[], reading: Reading): ViewColumn[] {
  return rows.map((row) => ({
    name: row.name,
    ...noteColumn(ids.view(view), view, row, reading),
    ...engineOptions({ default: row.expression && expression(row.expression), ...tuning(row) }),
  }));
}

function noteColumn(
  id: string,
  relation: QualifiedName,
  row: AttributeRow,
  reading: Reading,
): { comment: string } | undefined {
  if (row.defaultOid !== null) reading.note({ id }, 'pg_attrdef', row.defaultOid);
  return reading.note(
    { id, target: { on: 'table', ...relation, column: row.name } },
    'pg_class',
    row.relation,
    row.number,
  );
}

function sequenceOptions({ name, counter }: Identity): Record<string, string> {
  return { name, ...briefCounter(counter), ...(counter.cycle && { cycle: 'true' }) };
}

function tuning({ rare }: AttributeRow): ViewColumn['postgres'] {
  if (!rare) return undefined;
  return {
    storage: ({ p: 'plain', e: 'external', x: 'extended', m: 'main' } as const)[rare.storage ?? ''],
    compression: ({ p: 'pglz', l: 'lz4' } as const)[rare.compression],
    statistics: rare.statistics?.toString(),
    with: optionMap(rare.options),
  };
}
