import { modifiersOf } from '../core/operation/modifiers.ts';
import type { Edit } from '../core/schema/edit.ts';
import { formOfType } from '../core/schema/operations/forms.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import type { SqlObject } from '../core/schema/sql-object.ts';
import type { PlanStep } from './plan.ts';

/** The routines, triggers and events that a step creates, replaces (`alter`) or drops, by an operation or in SQL. */
export function programEdits({ operations, effects = [] }: PlanStep): { action: Edit['action']; object: SqlObject }[] {
  const stated = operations
    .filter(({ type }) => formOfType(type)?.kind === 'sqlObject')
    .flatMap((operation) =>
      toEdits(operation).map((edit) =>
        modifiersOf(operation).orReplace ? { ...edit, action: 'alter' as const } : edit,
      ),
    );
  const written = effects.flatMap((effect) => (effect.kind === 'program' ? effect.edit : []));
  return [...stated, ...written].flatMap(({ action, subject }) =>
    subject.kind === 'sqlObject' ? { action, object: subject.object } : [],
  );
}
