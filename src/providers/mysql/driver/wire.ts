import type { FieldPacket, TypeCast } from 'mysql2';
import { narrowInteger, type RawRow } from '../../../core/connection/driver.ts';

const longLong = 8;

/** The rows of each statement that gives rows. The package gives one statement's reply bare, and several in arrays. */
export function resultSets(results: unknown, fields: unknown): (RawRow[] | undefined)[] {
  const several = Array.isArray(fields) && (fields[0] === undefined || Array.isArray(fields[0]));
  const allFields = (several ? fields : [fields]) as (FieldPacket[] | undefined)[];
  return ((several ? results : [results]) as unknown[]).map((result, index) =>
    Array.isArray(result) ? rawRows(allFields[index] ?? [], result as unknown[][]) : undefined,
  );
}

/** The package turns geometry into objects that cannot be written back. */
export const exactBinary: TypeCast = (field, next) => {
  const type: string = field.type;
  return type === 'GEOMETRY' || type === 'VECTOR' ? field.buffer() : next();
};

/** The package's own reader of floats in text loses digits. */
export const exactText: TypeCast = (field, next) => {
  if (field.type !== 'DOUBLE' && field.type !== 'FLOAT') return exactBinary(field, next) as unknown;
  const text = field.string('ascii');
  return text === null ? null : Number(text);
};

/** Rows arrive as arrays, since the package refuses some column names as keys. */
function rawRows(fields: readonly FieldPacket[], rows: readonly unknown[][]): RawRow[] {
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
