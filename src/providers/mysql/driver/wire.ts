import type { FieldPacket, TypeCast } from 'mysql2';
import { narrowInteger, type RawRow } from '../../../connection/driver.ts';

export const longLong = 8;

/**
 * The package's own reader of floats in text loses digits, and it turns geometry into objects that cannot be written
 * back.
 */
export const exactText: TypeCast = (field, next) => {
  const type: string = field.type;
  if (type === 'GEOMETRY' || type === 'VECTOR') return field.buffer();
  if (type !== 'DOUBLE' && type !== 'FLOAT') return next();
  const text = field.string('ascii');
  return text === null ? null : Number(text);
};

/** Rows arrive as arrays, since the package refuses some column names as keys. */
export function rawRows(fields: readonly FieldPacket[], rows: readonly unknown[][]): RawRow[] {
  const names = fields.map(({ name }) => name);
  const isWide = fields.map(({ columnType }) => columnType === longLong);
  const blank = Object.fromEntries(names.map((name) => [name, null]));
  return rows.map((values) => {
    const row: RawRow = { ...blank };
    names.forEach((name, index) => {
      const value = values[index];
      row[name] = isWide[index] && typeof value === 'string' ? narrowInteger(value) : value;
    });
    return row;
  });
}
