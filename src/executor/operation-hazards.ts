import { modifiersOf } from '../core/operation/modifiers.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { Edit } from '../core/schema/edit.ts';
import { identify, identifySubject } from '../core/schema/identity.ts';
import { hazard, type Hazard } from '../planner/hazard.ts';
import { cascadeReason } from '../planner/sql-effects/definitions.ts';

/** What an operation risks, going by its type and the edits that it states. */
export function operationHazards(operation: ServerOperation, edits: readonly Edit[]): Hazard[] {
  if (operation.type !== 'DROP_DB') return edits.flatMap((edit) => hazardsOfEdit(edit, operation));
  const database = identify('database', { name: operation.text('/DB_DESC_P/DB_NAME') ?? '' });
  return [hazard('data-loss', database, 'drops the database and all that it holds')];
}

function hazardsOfEdit({ action, subject }: Edit, operation: ServerOperation): Hazard[] {
  const identity = identifySubject(subject);
  const object = 'table' in subject ? identity : identify(identity.kind, identity);
  if (action === 'rename') return [hazard('breaks-clients', object, `renames the ${subject.kind}`)];
  if (subject.kind === 'grant') return [hazard('changes-privileges', object, 'changes who may use it')];
  if (action === 'drop' && ['enum', 'domain', 'type', 'extension'].includes(subject.kind))
    return modifiersOf(operation).cascade ? [hazard('data-loss', object, cascadeReason)] : [];
  if (action !== 'drop' || !['schema', 'table', 'column', 'sequence'].includes(subject.kind)) return [];
  return [hazard('data-loss', object, `drops the ${subject.kind} and what it holds`)];
}
