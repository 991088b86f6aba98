import type { Session } from '../../../core/connection/session.ts';
import type { Column } from '../../../core/schema/table.ts';
import type { PlacedColumn, RoundTrip } from '../../undo-storage.ts';
import { canonicalEncoding, charsetIn } from '../model/collations.ts';
import { parseType, type ColumnType } from '../types.ts';

type Side = Pick<PlacedColumn, 'column'>;

export function roundTrip({ column: old }: Side, { column }: Side, { server }: Session): RoundTrip {
  const [from, to] = [parseType(old.type), parseType(column.type)];
  const both = (test: (type: ColumnType) => boolean): boolean => test(from) && test(to);
  // MariaDB keeps JSON as the text that it was given.
  const isText = ({ family }: ColumnType): boolean =>
    family === 'text' || (family === 'json' && server.provider === 'mariadb');
  const isBytes = ({ family }: ColumnType): boolean => family === 'binary';
  const isExactNumber = ({ family }: ColumnType): boolean => family === 'integer' || family === 'decimal';
  const onlyAddsMembers = from.name === to.name && from.members?.every((member, at) => to.members?.[at] === member);

  if (both(isText)) return keepsBytes(old, column) ? 'same' : 'exact';
  if (old.type === column.type || onlyAddsMembers || both(isBytes)) return 'same';
  if (both(isExactNumber))
    return (from.scale ?? 0) === (to.scale ?? 0) && !from.zerofill && !to.zerofill ? 'same' : 'exact';
  if (isExactNumber(from) && !from.zerofill && isText(to)) return 'exact';
  if (both((type) => isText(type) || isBytes(type)) || (isText(from) && to.family === 'enum')) return 'exact';
  // Between a TIMESTAMP and another type stands the session's time zone, and the undo's may be another.
  if (both(({ name }) => name === 'date' || name === 'datetime') || both(({ name }) => name === 'timestamp'))
    return 'exact';
  if (both(({ family }) => family === 'time')) return 'exact';
  // The empty value that stands for an invalid one is no member, so it has no way back.
  if (from.family === 'enum' && (to.family === 'enum' || isText(to))) return { unless: 'value + 0 = 0' };
  const cast = isText(from) ? castTo(to) : undefined;
  const printed = `CAST(CONVERT(CAST(value AS ${cast}) USING utf8mb4) AS BINARY)`;
  return { unless: cast ? `NOT (${printed} <=> CAST(CONVERT(value USING utf8mb4) AS BINARY))` : 'TRUE' };
}

function keepsBytes(old: Column, column: Column): boolean {
  const [from = '', to = ''] = [old, column].map(({ collation, mysql }) =>
    canonicalEncoding(charsetIn({ collation, charset: mysql?.charset }) ?? 'utf8mb4'),
  );
  return from === to || (/^(?:ascii|utf8)/.test(from) && to.startsWith('utf8'));
}

/** The name that CAST has for the type, if it has one. */
function castTo({ name, family, size, scale, zerofill }: ColumnType): string | undefined {
  if (zerofill) return undefined;
  if (family === 'integer') return 'DECIMAL(20)';
  if (family === 'decimal') return `DECIMAL(${size},${scale})`;
  if (name === 'datetime' || name === 'time') return `${name}(${size ?? 0})`;
  return /^(?:date|json|uuid|inet[46])$/.test(name) ? name : undefined;
}
