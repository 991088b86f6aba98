import type { Catalog } from '../../core/schema/catalog.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Column, ForeignKey, Table } from '../../core/schema/table.ts';
import { plainDefault } from './model/defaults.ts';
import { isKeyed, nativeType, rejectsNull } from './types.ts';

export function simplify({ schema }: Catalog): Schema {
  return {
    ...schema,
    tables: schema.tables.map(({ comment: _remark, ...table }) => ({
      ...table,
      columns: table.columns.map((column) => simplifyColumn(column, table)),
      foreignKeys: table.foreignKeys.map(simplifyForeignKey),
    })),
    sqlObjects: schema.sqlObjects.map(({ table: _stated, ...object }) => object),
  };
}

function simplifyColumn(stored: Column, table: Table): Column {
  const { comment: _remark, ...column } = stored;
  // A type that happens to be spelled like a portable one must not be translated on the way back.
  const type = nativeType(column.type) === column.type ? column.type : column.type.toUpperCase();
  const sql = column.default && 'sql' in column.default ? column.default.sql : undefined;
  const nullable = isKeyed(column, table) &&
    !rejectsNull(stored, table) && { sqlite: { ...column.sqlite, nullable: true } };
  return { ...column, ...nullable, type, ...(sql !== undefined && { default: plainDefault(sql, column, table) }) };
}

function simplifyForeignKey({ onDelete, onUpdate, match, ...key }: ForeignKey): ForeignKey {
  return {
    ...key,
    ...(onDelete && onDelete !== 'no action' && { onDelete }),
    ...(onUpdate && onUpdate !== 'no action' && { onUpdate }),
    ...(match && match !== 'simple' && { match }),
  };
}
