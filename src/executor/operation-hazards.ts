import { modifiersOf } from '../core/operation/modifiers.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { Hazard } from '../planner/hazard.ts';
import { nameLabel } from '../core/schema/common.ts';
import type { Edit, Subject } from '../core/schema/edit.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import type { ProviderName } from '../support/engines.ts';
import { sqlHazards } from './sql-effects.ts';
import { cascadeReason } from './sql-effects/definitions.ts';

/** What an operation risks, going by what it says alone. */
export function hazardsOf(operation: ServerOperation, provider: ProviderName): Hazard[] {
  if (operation.type === 'DROP_DB') {
    const object = operation.text('/DB_DESC_P/DB_NAME') ?? '';
    return [{ kind: 'data-loss', object, reason: 'drops the database and all that it holds' }];
  }
  if (operation.type === 'RUN_SQL') return sqlHazards(operation.text('/SQL_P/SQL') ?? '', dialectOf(provider));
  return toEdits(operation, provider).flatMap((edit) => hazardsOfEdit(edit, operation));
}

function hazardsOfEdit({ action, subject }: Edit, operation: ServerOperation): Hazard[] {
  const object = labelOf(subject);
  if (action === 'rename') return [{ kind: 'breaks-clients', object, reason: `renames the ${subject.kind}` }];
  if (subject.kind === 'grant') return [{ kind: 'changes-privileges', object, reason: 'changes who may use it' }];
  if (action === 'drop' && ['enum', 'domain', 'type', 'extension'].includes(subject.kind))
    return modifiersOf(operation).cascade ? [{ kind: 'data-loss', object, reason: cascadeReason }] : [];
  if (action !== 'drop' || !['schema', 'table', 'column', 'sequence'].includes(subject.kind)) return [];
  return [{ kind: 'data-loss', object, reason: `drops the ${subject.kind} and what it holds` }];
}

function labelOf(subject: Subject): string {
  const name = subject.object.name ?? '';
  if ('table' in subject) return `${nameLabel(subject.table)}.${name}`;
  return nameLabel({ schema: 'schema' in subject.object ? subject.object.schema : undefined, name });
}
