import { nameValue } from '../../operation/identifiers.ts';
import { type Modifiers, modify } from '../../operation/modifiers.ts';
import { type Destination, ServerOperation } from '../../operation/server-operation.ts';
import type { Scope } from '../../operation/spec.ts';
import { operationSpec } from '../../operation/specs.ts';
import type { Values } from '../../operation/values.ts';
import { TrueupError } from '../../../support/errors.ts';
import type { Edit, Subject } from '../edit.ts';
import { addConstraint, type Constraint, constraintForms } from './constraints.ts';
import { changedAttributes, type Form, formOfEdit } from './forms.ts';

/** The operation that says `edit`. `toEdits` is its inverse. */
export function toOperation(edit: Edit, target?: Destination, modifiers?: Modifiers): ServerOperation {
  const { action, subject } = edit;
  const form = formOfEdit(edit);
  if (!form) throw new TrueupError('unsupported-operation', `SQL has no way to ${action} this ${subject.kind}`);
  const spec = operationSpec(form.type);
  const values: Values = {};
  if ('table' in subject) form.table?.write(subject.table, values, spec);
  if (form.codec) form.codec.write(carried(subject.object, form), values, spec);
  else writeConstraint(subject as Constraint, form, values, spec);
  if (edit.action === 'alter') changedAttributes.write(edit.attributes, values, spec);
  if (edit.action === 'rename') form.newName?.write(edit.newName, values, spec);
  const operation = ServerOperation.of(form.type, target, values);
  return modifiers ? modify(operation, modifiers) : operation;
}

function carried(object: Subject['object'], { keys }: Form): Subject['object'] {
  if (!keys) return object;
  return Object.fromEntries(Object.entries(object).filter(([key]) => keys.includes(key))) as Subject['object'];
}

/** A constraint with no name is identified by its whole definition. */
function writeConstraint(constraint: Constraint, { keys }: Form, values: Values, scope: Scope): void {
  const { name } = constraint.object;
  if (keys && name !== undefined) {
    values.CONSTRAINT_NAME = nameValue(name);
    values.CONSTRAINT_TYPE = constraintForms[constraint.kind].keyword;
  } else {
    addConstraint(constraint, values, scope);
  }
}
