import type { Destination, ServerOperation } from '../../operation/server-operation.ts';
import { sectionOfKind } from '../apply-edit/section.ts';
import type { Subject } from '../edit.ts';
import type { Schema } from '../schema.ts';
import { manageGrants } from './statements.ts';
import { toOperation } from './to-operation.ts';

/** One operation for each object, which fold back into the same schema. For an order that a server accepts, plan it. */
export function schemaToOperations(schema: Schema, target?: Destination): ServerOperation[] {
  const operations = Object.entries(sectionOfKind).flatMap(([kind, section]) =>
    (schema[section] ?? []).map((object) =>
      toOperation({ action: 'create', subject: { kind, object } as Subject }, target),
    ),
  );
  if (schema.grants?.length === 0) operations.push(manageGrants(target));
  return operations;
}
