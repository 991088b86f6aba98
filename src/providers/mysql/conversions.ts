import type { Column } from '../../core/schema/table.ts';
import { noDoubt } from '../../planner/hints/doubt.ts';
import type { ConversionRules } from '../../planner/rule.ts';
import { capabilitiesOf } from './capabilities.ts';
import { damageTest } from './checks/conversion.ts';
import { rowsNow } from './checks/rows.ts';
import { charsetIn, settleEncoding } from './model/collations.ts';
import type { Context } from './nodes.ts';
import { quoted } from './syntax.ts';
import { nativeType, parseType, typeText, type ColumnType } from './types.ts';

export const conversions: ConversionRules<Context> = {
  isRetyped: (old, column) => old.type !== column.type || charsetOf(old) !== charsetOf(column),

  /** A character set counts only if `type` names one. */
  isOfType(column, type, { target }) {
    const has = capabilitiesOf(target.server);
    const stated = parseType(nativeType(type, has));
    const text = (one: ColumnType): string =>
      typeText(one.family === 'integer' ? { ...one, size: undefined } : one, has);
    const charset = charsetIn(settleEncoding(stated, {}, undefined));
    const fitsCharset = charset === undefined || charset === charsetOf(column);
    return stated.rest === undefined && fitsCharset && text(stated) === text(parseType(column.type));
  },

  typeOf: (old, column) =>
    old.type === column.type && charsetOf(old) !== charsetOf(column)
      ? `${old.type} character set ${charsetOf(old)}`
      : undefined,

  checkDoubt(table, old, column, doubt, context) {
    const rows = rowsNow(table.name, context);
    if (!rows) return [];
    const value = quoted(column.name);
    // Byte for byte, since a collation may take 'A' for 'a'. JSON is first printed in one way.
    const held = (sql: string, from?: Column): string => {
      const stored = rows.syntax.stored(sql, column, from);
      return `CAST(${column.type === 'json' ? `JSON_EXTRACT(${stored}, '$')` : stored} AS BINARY)`;
    };
    const isSame = old.type === column.type && old.collation === column.collation;
    const unfit = isSame ? undefined : damageTest(value, old, column, capabilitiesOf(context.target.server));
    const differs = `NOT (${held(`(${doubt.sql})`)} <=> ${held(value, isSame ? undefined : old)})`;
    return [noDoubt(rows, doubt, { unfit, differs })];
  },
};

function charsetOf({ collation, mysql }: Column): string | undefined {
  return charsetIn({ collation, charset: mysql?.charset });
}
