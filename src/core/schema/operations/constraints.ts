import type { Scope } from '../../operation/spec.ts';
import { itemsOf, type Values } from '../../operation/values.ts';
import type { ProviderName } from '../../../support/engines.ts';
import type { SubjectOf } from '../edit.ts';
import { type Codec, innerScope, written } from './fields.ts';
import { check, exclusion, foreignKey, key } from './table-parts.ts';

export type ConstraintKind = 'primaryKey' | 'unique' | 'check' | 'foreignKey' | 'exclusion';

/** A constraint, without its table. */
export type Constraint = { [Kind in ConstraintKind]: Omit<SubjectOf<Kind>, 'table'> }[ConstraintKind];

interface ConstraintForm {
  readonly sequence: string;
  /** As CONSTRAINT_TYPE has it. */
  readonly keyword: string;
  readonly codec: Codec<Constraint['object']>;
}

export const constraintForms: Readonly<Record<ConstraintKind, ConstraintForm>> = {
  primaryKey: { sequence: 'KEYS_S', keyword: 'PRIMARY KEY', codec: key },
  unique: { sequence: 'KEYS_S', keyword: 'UNIQUE', codec: key },
  check: { sequence: 'CHECKS_S', keyword: 'CHECK', codec: check },
  foreignKey: { sequence: 'FKEY_S', keyword: 'FOREIGN KEY', codec: foreignKey },
  exclusion: { sequence: 'EXCLUSIONS_S', keyword: 'EXCLUDE', codec: exclusion },
};

export const constraintKinds = Object.keys(constraintForms) as readonly ConstraintKind[];

export function addConstraint({ kind, object }: Constraint, values: Values, scope: Scope): void {
  const { sequence, codec } = constraintForms[kind];
  const item = written(codec, object, innerScope(scope, sequence));
  if (kind === 'primaryKey') item.KEY_PRIMARY = true;
  ((values[sequence] ??= []) as Values[]).push(item);
}

export function readConstraints(values: Values, scope: Scope, provider: ProviderName | undefined): Constraint[] {
  return constraintKinds.flatMap((kind) => {
    const { sequence, codec } = constraintForms[kind];
    return itemsOf(values, sequence)
      .filter((item) => (item.KEY_PRIMARY === true) === (kind === 'primaryKey'))
      .map((item) => ({ kind, object: codec.read(item, innerScope(scope, sequence), provider) }) as Constraint);
  });
}
