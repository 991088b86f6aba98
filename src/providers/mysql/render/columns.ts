import type { Column } from '../../../core/schema/table.ts';
import type { Capabilities } from '../capabilities.ts';
import { charsetOf, serverEncoding } from '../model/collations.ts';
import { isBareDefault, isNow, literalDefault } from '../model/defaults.ts';
import { enclosed, identifier, literal, words } from '../syntax.ts';
import { blobCapacity, nativeType, parseType, type ColumnType } from '../types.ts';

export function columnSql(column: Column, has: Capabilities): string {
  const { collation, generated, notNull, mysql: { charset, onUpdate, invisible, srid, unversioned } = {} } = column;
  const text = nativeType(column.type, has);
  const type = parseType(text);
  const value = column.default && textOfDefault(column.default, type);
  const stated =
    charset ?? (collation?.includes('_') && !type.charset && !/^uca/i.test(collation) && charsetOf(collation));
  return words(
    identifier(column.name),
    text,
    stated && `CHARACTER SET ${serverEncoding(stated, has)}`,
    collation && `COLLATE ${serverEncoding(collation, has)}`,
    generated && `GENERATED ALWAYS AS ${enclosed(generated.sql)} ${generated.stored ? 'STORED' : 'VIRTUAL'}`,
    // On some servers, a TIMESTAMP is NOT NULL unless it says otherwise.
    notNull ? 'NOT NULL' : type.name === 'timestamp' && !generated && 'NULL',
    srid !== undefined && `SRID ${Number(srid)}`,
    invisible && 'INVISIBLE',
    value !== undefined && `DEFAULT ${isExpression(value, type, has) ? enclosed(value) : value}`,
    onUpdate && `ON UPDATE ${onUpdate}`,
    column.autoIncrement && 'AUTO_INCREMENT',
    unversioned && 'WITHOUT SYSTEM VERSIONING',
    column.comment && `COMMENT ${literal(column.comment)}`,
    column.check && `CHECK ${enclosed(column.check)}`,
  );
}

/** Whether the server evaluates the default for each row, as MySQL does even a constant for a TEXT. */
export function hasExpressionDefault({ default: value, type }: Column, has: Capabilities): boolean {
  return value !== undefined && isExpression(textOfDefault(value, parseType(type)), parseType(type), has);
}

function textOfDefault(value: NonNullable<Column['default']>, type: ColumnType): string {
  return 'sql' in value ? value.sql : (literalDefault(value.literal, type) ?? literal(value.literal));
}

/** Whether the server takes the default only in parentheses. */
function isExpression(sql: string, type: ColumnType, has: Capabilities): boolean {
  if (!has.expressionDefaults) return false;
  const isLarge = blobCapacity(type) !== undefined || type.family === 'json' || type.family === 'geometry';
  // MySQL takes a bare CURRENT_TIMESTAMP on these two types alone, and only with their precision.
  const isOwnClock =
    /^(?:datetime|timestamp)$/.test(type.name) &&
    (has.fitsClockDefaults || Number(/\d/.exec(sql)?.[0] ?? 0) === (type.size ?? 0));
  if (isNow(sql) && !isOwnClock) return true;
  return !isBareDefault(sql) || (isLarge && !has.bareBlobDefaults && !/^null$/i.test(sql));
}
