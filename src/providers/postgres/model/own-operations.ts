import type { Destination, ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Attribute } from '../../../core/schema/objects.ts';
import {
  flag,
  identifier,
  keyword,
  optionalList,
  plain,
  record,
  requiredName,
  requiredText,
  sql,
} from '../../../core/schema/operations/fields.ts';
import { build } from '../../../core/schema/operations/statements.ts';
import { tableName } from '../../../core/schema/operations/tables.ts';
import type { Check } from '../../../core/schema/table.ts';

/** What the operation types in specs/operations/postgres say. Each is about one named object. */
export interface OwnOperations {
  readonly DETACH_PARTITION: { readonly parent: QualifiedName };
  readonly ADD_PARENT: { readonly parent: QualifiedName };
  readonly DROP_PARENT: { readonly parent: QualifiedName };
  readonly ADD_ENUM_VALUE: { readonly value: string; readonly before?: string };
  readonly ADD_ATTRIBUTE: Attribute;
  readonly COMMENT_ATTRIBUTE: Pick<Attribute, 'name' | 'comment'>;
  readonly DROP_ATTRIBUTE: Pick<Attribute, 'name'>;
  readonly ADD_DOMAIN_CHECK: Pick<Check, 'name' | 'sql' | 'comment'> & { readonly notValid?: boolean };
  readonly DROP_DOMAIN_CHECK: Pick<Check, 'name'>;
  readonly LOCK_TABLE: object;
  readonly REFRESH_VIEW: { readonly ifUnpopulated?: boolean };
  readonly RENAME_RANGE_COMPANIONS: object;
  readonly DEPEND_ON_EXTENSION: {
    readonly kind: 'index' | 'materialized view' | 'routine' | 'trigger';
    readonly table?: string;
    readonly arguments?: string;
    readonly extension: string;
  };
  readonly ALTER_PUBLICATION: {
    readonly dropped?: readonly QualifiedName[];
    readonly members?: string;
    readonly settings?: readonly string[];
  };
}

export type OwnType = keyof OwnOperations;

/** The keys of all the types. Each operation has only those of its own. */
const fields = record<Record<string, unknown>>({
  of: record<QualifiedName>({ schema: identifier('OBJECT_SCHEMA'), name: requiredName('OBJECT_NAME') }),
  parent: record<QualifiedName>({ schema: identifier('PARENT_SCHEMA'), name: requiredName('PARENT_NAME') }),
  name: identifier('NAME'),
  value: requiredText('VALUE'),
  before: plain('BEFORE'),
  type: plain('TYPE'),
  collation: plain('COLLATION'),
  comment: plain('COMMENT'),
  sql: plain('CONDITION'),
  notValid: flag('NOT_VALID'),
  ifUnpopulated: flag('IF_UNPOPULATED'),
  dropped: optionalList('DROPPED_A', tableName),
  kind: keyword('KIND'),
  table: identifier('TABLE_NAME'),
  arguments: plain('ARGUMENTS'),
  extension: identifier('EXTENSION'),
  members: sql('MEMBERS'),
  settings: optionalList('SETTINGS_S', requiredText('SETTING')),
});

export function ownOperation<Type extends OwnType>(
  type: Type,
  of: QualifiedName,
  content: OwnOperations[Type],
  target: Destination,
): ServerOperation {
  return build(type, fields, { ...content, of }, target);
}

/** The inverse of `ownOperation`. */
export function readOwnOperation<Type extends OwnType>({
  values,
  spec,
}: ServerOperation): [of: QualifiedName, content: OwnOperations[Type]] {
  const { of, ...content } = fields.read(values, spec, 'postgres');
  return [of as QualifiedName, content as OwnOperations[Type]];
}
