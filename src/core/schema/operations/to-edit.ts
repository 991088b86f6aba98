import type { ServerOperation } from '../../operation/server-operation.ts';
import type { ProviderName } from '../../../support/engines.ts';
import { TrueupError } from '../../../support/errors.ts';
import type { Edit, Subject } from '../edit.ts';
import { readColumnKeys } from './column-keys.ts';
import { type Constraint, constraintForms, constraintKinds, readConstraints } from './constraints.ts';
import { changedAttributes, type Form, formOfType } from './forms.ts';

/**
 * What an operation says, in the model's terms: nothing for a type that is no edit, such as RUN_SQL. Where the operation
 * does not carry a key that the model requires, that key is empty. `provider` decides how bare names fold.
 */
export function toEdits(operation: ServerOperation, provider = operation.provider): Edit[] {
  const form = formOfType(operation.type);
  if (!form) return [];
  const { values, spec } = operation;
  const table = form.table?.read(values, spec, provider);
  const parts: object[] = form.codec
    ? [{ kind: form.kind, object: form.codec.read(values, spec, provider) }]
    : constraintsOf(operation, form, provider);
  if (form.type === 'ADD_COLUMN') parts.push(...readColumnKeys([values], spec, provider));

  return parts.map((part): Edit => {
    const subject = (table ? { ...part, table } : part) as Subject;
    const { action } = form;
    if (action === 'rename') return { action, subject, newName: form.newName?.read(values, spec, provider) ?? '' };
    if (action !== 'alter') return { action, subject };
    return { action, subject, attributes: form.attributes ?? changedAttributes.read(values, spec, provider) };
  });
}

function constraintsOf({ values, spec, type }: ServerOperation, form: Form, provider?: ProviderName): Constraint[] {
  const constraints = readConstraints(values, spec, provider);
  const kind = constraintKinds.find((one) => constraintForms[one].keyword === values.CONSTRAINT_TYPE);
  if (kind && (values.CONSTRAINT_NAME || kind === 'primaryKey')) {
    const object = constraintForms[kind].codec.read({ CONSTRAINT_NAME: values.CONSTRAINT_NAME }, spec, provider);
    constraints.push({ kind, object } as Constraint);
  }
  if (constraints.length > 0) return constraints;
  throw new TrueupError('missing-value', `${type} does not say which constraint`, {
    hint: form.keys
      ? 'Set CONSTRAINT_NAME and CONSTRAINT_TYPE.'
      : 'Add an item to KEYS_S, CHECKS_S, FKEY_S or EXCLUSIONS_S.',
  });
}
