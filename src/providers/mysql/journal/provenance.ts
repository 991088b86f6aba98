import type { Column } from '../../../core/schema/table.ts';
import type { Provenance } from '../../journal.ts';
import { textOf } from '../execution/batch.ts';
import { defaultOf, drawsOnSequence, isComputed } from '../model/columns.ts';
import { literal, quoted } from '../syntax.ts';
import { parseType } from '../types.ts';
import { roundTrip } from '../undo-storage/round-trip.ts';

/** As bytes, since a collation may take 'A' for 'a'. The server would print a FLOAT with too few digits. */
function exact(sql: string, { type }: Column): string {
  return `CAST(${sql}${parseType(type).name === 'float' ? ' + 0e0' : ''} AS BINARY)`;
}

export const provenance: Provenance = {
  readsClock: (column) => /^current_timestamp(?:\(\d?\))?$/i.test(defaultOf(column) ?? ''),

  now: async (session) => textOf((await session.query('SELECT CONCAT(NOW(6)) AS time'))[0]?.time),

  differs(column, added) {
    const [name, sql] = [quoted(column.name), defaultOf(column)];
    if (provenance.readsClock(column)) {
      if (!added) return 'TRUE';
      // The column keeps only so many digits of a second.
      const { size = 0 } = parseType(column.type);
      const from = added[0].slice(0, size > 0 ? 20 + size : 19);
      return `NOT COALESCE(${name} BETWEEN ${literal(from)} AND ${literal(added[1])}, FALSE)`;
    }
    if (column.autoIncrement || drawsOnSequence(column)) return 'TRUE';
    if (sql === undefined) return `${name} IS NOT NULL`;
    // MySQL keeps even a literal default of these types as an expression, which DEFAULT() does not take.
    const isExpression = isComputed(column) || /(?:text|blob|json)$/.test(parseType(column.type).name);
    const initial = isExpression ? `(${sql})` : `DEFAULT(${name})`;
    return `NOT (${exact(name, column)} <=> ${exact(initial, column)})`;
  },

  /** Other types have one spelling for each value, and the checks of the way back see to the rest. */
  respells(old, column, session) {
    const trip = roundTrip({ column: old }, { column }, session);
    const isSpelled = /^(?:text|binary|json)$/.test(parseType(old.type).family) && !old.generated;
    return isSpelled && typeof trip === 'object' ? trip.unless : undefined;
  },

  digest(columns) {
    const hashes = columns.map((column) => `COALESCE(SHA2(${exact(quoted(column.name), column)}, 256), '-')`);
    const row = `CAST(CONV(LEFT(SHA2(CONCAT(${hashes.join(', ')}), 256), 16), 16, 10) AS UNSIGNED)`;
    return `CONCAT(COUNT(*), ':', COALESCE(SUM(${row}), 0))`;
  },

  isUsed: 'next_not_cached_value <> start_value OR cycle_count > 0',

  canLock: ({ columns }) => !columns.some(drawsOnSequence),
};
