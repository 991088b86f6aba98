import { ColumnList } from '../../data/column-list.ts';
import type { Row } from '../../data/column.ts';
import { convertValue } from '../../values/value-text.ts';
import type { Reply } from '../request.ts';
import type { ReadOptions } from './options.ts';

/** A reply with some columns converted to the types that the caller asked for. A value that would change is an error. */
export function retype(reply: Reply, types: ReadOptions['types']): Reply {
  if (!types || reply.columns.length === 0) return reply;
  const list = new ColumnList(reply.columns);
  const wanted = new Map(
    Object.entries(types).map(([key, type]) => [list.indexOf(/^\d+$/.test(key) ? Number(key) : key), type]),
  );
  const convert = (row: Row): Row =>
    row.map((value, index) => {
      const type = wanted.get(index);
      return type ? convertValue(value, type, `column "${list.get(index).name}"`) : value;
    });
  const { rest } = reply;
  return {
    ...reply,
    columns: reply.columns.map((column, index) => ({ ...column, type: wanted.get(index) ?? column.type })),
    rows: reply.rows.map(convert),
    rest: rest && { read: async () => (await rest.read()).map(convert), close: () => rest.close() },
  };
}
