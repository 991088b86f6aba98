import { findOnBothSides } from '../../../planner/future-rows.ts';
import { isBackfilled } from '../../../planner/hints/marks.ts';
import type { Column } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { defaultOf, isRetyped, isVirtual } from './columns.ts';
import type { Context } from '../nodes.ts';
import { identifier, namesIn } from '../syntax.ts';
import { hasCollation, parseType } from '../types.ts';
import { capabilitiesOf } from '../capabilities.ts';

/** Values that an UPDATE must compute, since ALTER TABLE cannot. */
export interface Fill {
  readonly column: Column;
  /** Absent for a new column. */
  readonly old?: Column;
  /**
   * Whether the values go to a helper column, which one ALTER then swaps in. Until then the old values are untouched,
   * and after it the types are equal, so an interrupted apply neither loses values nor converts them twice.
   */
  readonly swaps: boolean;
  /** SQL on the row as it is. */
  readonly value?: string;
  /** SQL on the converted row, for where that has NULL. */
  readonly backfill?: string;
}

function fillOf(column: Column, old: Column | undefined): Fill | undefined {
  if (column.generated) return undefined;
  if (!old) return column.backfill === undefined ? undefined : { column, swaps: true, backfill: column.backfill };
  const value = column.using ?? copyOf(old, column);
  const backfill = isBackfilled(old, column) ? column.backfill : undefined;
  if (value === undefined && backfill === undefined) return undefined;
  // The old type may not hold the backfill.
  const swaps = value !== undefined || isRetyped(old, column);
  return { column, old, swaps, value: value ?? (swaps ? carriedValue(old, column) : undefined), backfill };
}

/** ALTER TABLE cannot store a virtual column, and between a number and an ENUM or a SET it goes by position. */
function copyOf(old: Column, column: Column): string | undefined {
  const types = [parseType(old.type), parseType(column.type)];
  const positional =
    types.some(({ members }) => members) && types.some((type) => !hasCollation(type) && type.family !== 'binary');
  return positional ? `CONCAT(${identifier(old.name)})` : isVirtual(old) ? identifier(old.name) : undefined;
}

/** What an UPDATE assigns to convert a value as ALTER TABLE would. MySQL takes only text for a JSON column. */
export function carriedValue(old: Column, column: Column): string {
  const value = identifier(old.name);
  if (column.type === 'json' && old.type !== 'json') return `CONVERT(${value} USING utf8mb4)`;
  return copyOf(old, column) ?? value;
}

/** Whether it calls a function that the binary log counts as unsafe. An UPDATE may, since that is logged row by row. */
function isVolatile(sql = ''): boolean {
  return /\b(?:uuid|uuid_short|rand|random_bytes|sysdate|user|current_user|session_user|system_user)\s*\(/i.test(
    sql.replace(/'(?:[^'\\]|\\.)*'/gs, ''),
  );
}

const known = new WeakMap<object, ReadonlyMap<string, Fill>>();

/** By column name, in the table's order. */
export function fillsOf(table: string, { schemas, target }: Context): ReadonlyMap<string, Fill> {
  const [live, desired] = findOnBothSides(table, { schemas });
  if (!desired || !live) return new Map();
  let fills = known.get(desired);
  if (!fills) {
    const before = indexBy(live.columns, ({ name }) => name);
    const direct = desired.columns.map((column) => fillOf(column, before.get(column.name)));
    // A backfill may read another new column, which must then be there, with its default.
    const read = namesIn(...direct.map((fill) => fill?.backfill));
    const { refusesVolatileDefaults } = capabilitiesOf(target.server);
    const all = desired.columns.flatMap((column, index): Fill | [] => {
      const needed =
        !before.has(column.name) &&
        !column.generated &&
        !column.autoIncrement &&
        (read.has(column.name.toLowerCase()) || (refusesVolatileDefaults && isVolatile(defaultOf(column))));
      return direct[index] ?? (needed ? { column, swaps: true, value: defaultOf(column) ?? 'NULL' } : []);
    });
    known.set(desired, (fills = indexBy(all, ({ column }) => column.name)));
  }
  return fills;
}

/** The SQL that the table's fills evaluate. */
export function fillTexts(table: string, context: Context): string[] {
  return [...fillsOf(table, context).values()].flatMap(({ value, backfill }) => [value ?? [], backfill ?? []].flat());
}
