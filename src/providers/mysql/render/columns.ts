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
    column.default && `DEFAULT ${defaultSql(column.default, type, has)}`,
    onUpdate && `ON UPDATE ${onUpdate}`,
    column.autoIncrement && 'AUTO_INCREMENT',
    unversioned && 'WITHOUT SYSTEM VERSIONING',
    column.comment && `COMMENT ${literal(column.comment)}`,
    column.check && `CHECK ${enclosed(column.check)}`,
  );
}

/** Whether the server evaluates the default for each row, as MySQL does even a constant for a TEXT. */
export function hasExpressionDefault({ default: value, type }: Column, has: Capabilities): boolean {
  return value !== undefined && defaultSql(value, parseType(type), has).startsWith('(');
}

function defaultSql(value: NonNullable<Column['default']>, type: ColumnType, has: Capabilities): string {
  const sql = 'sql' in value ? value.sql : (literalDefault(value.literal, type) ?? literal(value.literal));
  const isLarge = blobCapacity(type) !== undefined || type.family === 'json' || type.family === 'geometry';
  // MySQL takes a bare CURRENT_TIMESTAMP on these two types alone, and only with their precision.
  const isOwnClock =
    /^(?:datetime|timestamp)$/.test(type.name) &&
    (has.fitsClockDefaults || Number(/\d/.exec(sql)?.[0] ?? 0) === (type.size ?? 0));
  if (has.expressionDefaults && isNow(sql) && !isOwnClock) return enclosed(sql);
  const bare = isBareDefault(sql) && (!isLarge || has.bareBlobDefaults || /^null$/i.test(sql));
  return bare || !has.expressionDefaults ? sql : enclosed(sql);
}
