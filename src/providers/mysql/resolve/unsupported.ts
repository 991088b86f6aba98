import type { Subject } from '../../../core/schema/edit.ts';
import { kinds } from '../../../core/schema/kinds.ts';
import { kindLackedBy } from '../../../core/schema/subjects.ts';
import type { Check, Column, ForeignKey, Index, Key, KeyPart, Table } from '../../../core/schema/table.ts';
import type { Capabilities } from '../capabilities.ts';

const methods = new Set([undefined, 'btree', 'hash', 'fulltext', 'spatial', 'rtree']);

/** A feature that the object uses and the server lacks, as a plural noun. A table's parts are asked about apart. */
export function missingFeature(subject: Subject, has: Capabilities): string | undefined {
  switch (subject.kind) {
    case 'schema':
      return subject.object.mysql ? undefined : kinds.schema.feature;
    case 'table':
      return subject.object.mysql?.systemVersioning && !has.systemVersioning ? 'system versioning' : undefined;
    case 'column':
      return ofColumn(subject.object, has);
    case 'primaryKey':
    case 'unique':
    case 'index':
      return ofIndex(subject.object, has);
    case 'check':
      return ofCheck(subject.object, has);
    case 'foreignKey':
      return ofForeignKey(subject.object);
    case 'view':
      return subject.object.materialized ? 'materialized views' : undefined;
    case 'sequence':
      if (!has.sequences) return 'sequences';
      return has.typedSequences || /^(?:bigint|int8)$/i.test(subject.object.type ?? 'bigint')
        ? undefined
        : 'sequences of other types than bigint';
    case 'exclusion':
      return 'exclusion constraints';
    default:
      return kindLackedBy('mysql', subject);
  }
}

function ofColumn({ check, generated, notNull, mysql }: Column, has: Capabilities): string | undefined {
  if (check !== undefined && !has.checks) return 'check constraints';
  if (generated && notNull && !has.notNullGeneratedColumns) return 'generated columns that are NOT NULL';
  if (mysql?.invisible && !has.invisibleColumns) return 'invisible columns';
  return mysql?.srid !== undefined && !has.spatialReferences ? 'the SRID attribute' : undefined;
}

function ofIndex(index: Key | Index, has: Capabilities): string | undefined {
  const { where, method, deferrable, mysql } = index as Index & Pick<Key, 'deferrable'>;
  if (where !== undefined) return 'partial indexes';
  if (index.include?.length) return 'included columns';
  if (deferrable) return 'deferrable constraints';
  if (mysql?.options && method !== 'vector') return 'options for indexes of this kind';
  if (method === 'vector' ? !has.vectorIndexes : !methods.has(method)) return `${method} indexes`;
  if (mysql?.invisible && !has.invisibleIndexes && !has.ignoredIndexes) return 'invisible indexes';
  return index.columns.map((part) => ofKeyPart(part, has)).find(Boolean);
}

function ofKeyPart({ sql, nulls, collation, opclass }: KeyPart, has: Capabilities): string | undefined {
  if (sql !== undefined && !has.expressionIndexes) return 'indexes on expressions';
  if (nulls) return 'NULLS FIRST and NULLS LAST';
  if (collation) return 'collations of index parts';
  return opclass && 'operator classes';
}

function ofCheck({ mysql }: Check, has: Capabilities): string | undefined {
  if (!has.checks) return 'check constraints';
  return mysql?.notEnforced && !has.unenforcedChecks ? 'checks that are not enforced' : undefined;
}

function ofForeignKey({ deferrable, match = 'simple', onDelete, onUpdate }: ForeignKey): string | undefined {
  if (deferrable) return 'deferrable constraints';
  if (match !== 'simple') return `MATCH ${match.toUpperCase()}`;
  return onDelete === 'set default' || onUpdate === 'set default' ? 'the action SET DEFAULT' : undefined;
}

export function partsOf(table: Table): Subject[] {
  return [
    ...table.columns.map((part): Subject => ({ kind: 'column', table, object: part })),
    ...(table.primaryKey ? [{ kind: 'primaryKey', table, object: table.primaryKey } as const] : []),
    ...table.uniques.map((part): Subject => ({ kind: 'unique', table, object: part })),
    ...table.indexes.map((part): Subject => ({ kind: 'index', table, object: part })),
    ...table.checks.map((part): Subject => ({ kind: 'check', table, object: part })),
    ...table.foreignKeys.map((part): Subject => ({ kind: 'foreignKey', table, object: part })),
    ...table.exclusions.map((part): Subject => ({ kind: 'exclusion', table, object: part })),
  ];
}
