import type { DataCheck } from '../../../planner/step.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import { fitSequence } from '../../../core/schema/operations/statements.ts';
import { dropHazards } from '../hazards.ts';
import type { Context, RuleOf, SequenceNode } from '../nodes.ts';
import { withoutDefaults } from '../resolve/sequences.ts';
import { identifier } from '../syntax.ts';
import { editStep, operation } from './steps.ts';
import { integerRange, parseType } from '../types.ts';

function subjectOf(sequence: Sequence): SubjectOf<'sequence'> {
  return { kind: 'sequence', object: { ...sequence, renamedFrom: undefined } };
}

export const sequenceRule: RuleOf<SequenceNode> = {
  create: ({ definition }, context) => [
    editStep({ action: 'create', subject: subjectOf(withoutDefaults(definition)) }, context),
  ],

  drop({ identity, definition }, context) {
    const hazards = dropHazards('sequence', identity, 'its counter');
    return [editStep({ action: 'drop', subject: subjectOf(definition) }, context, { hazards })];
  },

  replaces: () => false,
  alter({ from: { definition: old }, to: { definition: sequence }, changed }, context) {
    if (changed.length === 0) return [];
    const [near, far] = descends(sequence) ? (['max', 'min'] as const) : (['min', 'max'] as const);
    // The server wants the counter within the new bounds.
    const catchesUp = changed.includes(near) && descends(old) === descends(sequence);
    const catchUp = catchesUp
      ? [fitSequence({ sequence: subjectOf(sequence).object, attributes: [near] }, context.target)]
      : [];
    // The bounds must fit the type before and after each statement.
    const parts = [changed.filter((fact) => fact === 'type'), changed.filter((fact) => fact !== 'type')];
    const edits = (narrows(old, sequence) ? parts.reverse() : parts)
      .filter((attributes) => attributes.length > 0)
      .map((attributes) => operation({ action: 'alter', subject: subjectOf(sequence), attributes }, context));
    return [
      { operations: [...catchUp, ...edits], checks: changed.includes(far) ? [counterWithin(sequence, context)] : [] },
    ];
  },
};

function narrows(old: Sequence, sequence: Sequence): boolean {
  const [had = 0n, has = 0n] = [old, sequence].map(({ type = 'bigint' }) => integerRange(parseType(type))?.[1]);
  return has < had;
}

function descends({ increment }: Sequence): boolean {
  return increment?.startsWith('-') === true;
}

function counterWithin(sequence: Sequence, { renames }: Context): DataCheck {
  return {
    code: 'counter-out-of-range',
    refusal: `${sequence.name} cannot take these bounds`,
    finding: ['of its counter are beyond them', 'of its counter is beyond them'],
    counts: 'value',
    remedy: 'Widen the bounds, or restart the sequence if used numbers may be given out again.',
    from: identifier(renames.oldName(sequence)),
    where: descends(sequence) ? `next_not_cached_value < ${sequence.min}` : `next_not_cached_value > ${sequence.max}`,
    keys: [{ label: 'next', sql: 'next_not_cached_value' }],
  };
}
