import { type Destination, ServerOperation } from '../../operation/server-operation.ts';
import { optionalKinds, type KindEntry } from '../kinds.ts';
import { type Schema, subjectsOf } from '../schema.ts';
import { toOperation } from './to-operation.ts';

/** Operation types such as MANAGE_GRANTS, which say that a spec manages a kind even if it has no such object. */
export const manageTypes: ReadonlyMap<string, KindEntry> = new Map(
  optionalKinds.map((entry) => [`MANAGE_${entry.section.replace(/[A-Z]/g, '_$&').toUpperCase()}`, entry]),
);

/** One operation for each kind that the schema manages by stating it. They run no SQL. */
export function manageOperations(schema: Schema, target?: Destination): ServerOperation[] {
  return [...manageTypes].flatMap(([type, { section }]) => (schema[section] ? new ServerOperation(type, target) : []));
}

/** One operation for each object, which fold back into the same schema. For an order that a server accepts, plan it. */
export function schemaToOperations(schema: Schema, target?: Destination): ServerOperation[] {
  const creations = subjectsOf(schema).map((subject) => toOperation({ action: 'create', subject }, target));
  return [...manageOperations(schema, target), ...creations];
}
