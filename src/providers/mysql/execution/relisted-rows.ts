import type { Session } from '../../../core/connection/session.ts';
import { nameLabel } from '../../../core/schema/common.ts';
import type { DataCheck } from '../../../planner/step.ts';
import { literal, qualified } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';
import { readPartition } from '../syntax/partitions.ts';
import { textOf } from './batch.ts';

/** REORGANIZE PARTITION discards, with no error, the rows that are in none of its new lists of values. */
export async function checkRelistedRows(sql: string, session: Session): Promise<DataCheck[]> {
  const cursor = new Cursor(sql);
  cursor.until(({ keyword }) => keyword === 'TABLE');
  if (!cursor.accept('TABLE')) return [];
  const table = cursor.dottedName();
  if (!cursor.accept('REORGANIZE', 'PARTITION')) return [];
  const old = cursor.until(({ keyword }) => keyword === 'INTO');
  cursor.accept('INTO');
  const lists = cursor.list((item) => {
    item.accept('PARTITION');
    return readPartition(item.item()).values;
  });
  const [row] = await session.query(`SELECT partition_expression AS expression FROM information_schema.partitions
    WHERE table_schema = ${table.schema === undefined ? 'DATABASE()' : literal(table.schema)} AND table_name = ${literal(table.name)} LIMIT 1`);
  const key = textOf(row?.expression);
  // A partition with no list takes all the rest.
  if (!key || lists.includes(undefined)) return [];
  const fits = lists.flatMap((values = []) => values.map((value) => `(${key}) <=> ${value}`));
  return [
    {
      code: 'no-partition',
      refusal: `${nameLabel(table)} cannot take these partitions`,
      finding: ['fit none of them', 'fits none of them'],
      remedy: 'Add a partition for the rows, or delete them first.',
      from: `${qualified(table)} PARTITION (${old})`,
      where: `NOT (${fits.join(' OR ')})`,
      keys: [],
      at: 'step',
      locks: [{ table, mode: 'exclusive' }],
    },
  ];
}
