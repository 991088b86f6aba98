import { ServerOperation, type Destination } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Attribute } from '../../../core/schema/objects.ts';
import type { Check } from '../../../core/schema/table.ts';

/** What the operation types in specs/operations/postgres say. Each is about one table or type, and one thing of it. */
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
}

export type OwnType = keyof OwnOperations;

const texts = {
  value: 'VALUE',
  before: 'BEFORE',
  type: 'TYPE',
  collation: 'COLLATION',
  comment: 'COMMENT',
  sql: 'CONDITION',
} as const;

export function ownOperation<Type extends OwnType>(
  type: Type,
  of: QualifiedName,
  content: OwnOperations[Type],
  target: Destination,
): ServerOperation {
  const operation = new ServerOperation(type, target)
    .setName('/OBJECT_P/OBJECT_SCHEMA', of.schema)
    .setName('/OBJECT_P/OBJECT_NAME', of.name);
  for (const [key, value] of Object.entries(content) as [string, unknown][]) {
    if (value === undefined) continue;
    if (key === 'parent') {
      const { schema, name } = value as QualifiedName;
      operation.setName('/PART_P/PARENT_SCHEMA', schema).setName('/PART_P/PARENT_NAME', name);
    } else if (key === 'name') operation.setName('/PART_P/NAME', value as string);
    else if (key === 'notValid') operation.set('/PART_P/NOT_VALID', value as boolean);
    else if (key in texts) operation.set(`/PART_P/${texts[key as keyof typeof texts]}`, value as string);
  }
  return operation;
}

/** The inverse of `ownOperation`. */
export function readOwnOperation(operation: ServerOperation): [of: QualifiedName, content: unknown] {
  const has = (id: string): boolean => operation.spec.stored.has(id);
  const nameAt = (prefix: string): QualifiedName => ({
    schema: operation.name(`${prefix}_SCHEMA`),
    name: operation.name(`${prefix}_NAME`) ?? '',
  });
  const entries = Object.entries(texts).flatMap(([key, id]) =>
    has(id) ? [[key, operation.get(`/PART_P/${id}`) ?? undefined] as const] : [],
  );
  const content = {
    ...Object.fromEntries(entries),
    ...(has('PARENT_NAME') && { parent: nameAt('/PART_P/PARENT') }),
    ...(has('NAME') && { name: operation.name('/PART_P/NAME') }),
    ...(has('NOT_VALID') && { notValid: operation.flag('/PART_P/NOT_VALID') }),
  };
  return [nameAt('/OBJECT_P/OBJECT'), content];
}
