import type { QualifiedName } from '../../../core/schema/common.ts';
import {
  identifier,
  keyword,
  list,
  record,
  requiredName,
  requiredText,
} from '../../../core/schema/operations/fields.ts';
import { tableName } from '../../../core/schema/operations/tables.ts';

/** What REORGANIZE_PARTITIONS says: the names of the old partitions, and the definitions of the new ones. */
export interface Reorganization {
  readonly table: string;
  readonly old: readonly string[];
  readonly fresh: readonly string[];
}

/** An item of LOCK_TABLES. */
export interface TableLock {
  readonly table: QualifiedName;
  readonly alias?: string;
  readonly mode: 'read' | 'write';
}

export const reorganization = record<Reorganization>({
  table: requiredName('TABLE_NAME'),
  old: list('OLD_PARTITIONS_S', requiredName('PARTITION_NAME')),
  fresh: list('NEW_PARTITIONS_S', requiredText('PARTITION_DEF')),
});

export const tableLocks = list(
  'TABLES_A',
  record<TableLock>({ table: tableName, alias: identifier('ALIAS_NAME'), mode: keyword('LOCK_MODE') }),
);
