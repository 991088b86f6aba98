import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import { withKey } from '../common.ts';
import type { Edit, Subject } from '../edit.ts';
import { identifySubject, labelOf } from '../identity.ts';
import { kindNamed } from '../kinds.ts';
import { alterableAttributes } from '../operations/forms.ts';

type Bag = Readonly<Record<string, unknown>>;

/** Refuses an alter that names no attribute, or one that its subject lacks. Either would succeed and change nothing. */
export function checkAttributes(edit: Edit): void {
  if (edit.action !== 'alter') return;
  const { subject, attributes } = edit;
  withAttributes({}, subject, attributes);
  if (attributes.length > 0) return;
  const known = alterableAttributes(subject).filter((key) => key !== 'name' && key !== 'schema');
  const stated = known.filter((key) => (subject.object as unknown as Bag)[key] !== undefined);
  const example = (stated.length > 0 ? stated : known.slice(0, 1)).join(', ');
  throw new TrueupError('missing-value', `The change to ${labelOf(identifySubject(subject))} names no attribute.`, {
    hint: `List those that are to change, as in \`CHANGES_S: [${example}]\`.`,
  });
}

/** A copy of `object` whose `attributes` are as the subject has them. */
export function withAttributes<T extends object>(object: T, subject: Subject, attributes: readonly string[]): T {
  const known = alterableAttributes(subject);
  let result = object as Bag;
  for (const attribute of attributes) {
    // An entry of a map, such as `postgres.with.fillfactor`, is known by the option or the field that holds it.
    const parts = attribute.split('.');
    const depth = kindNamed(subject.kind)?.fields?.[parts[0] ?? '']?.type.endsWith('map') ? 1 : 2;
    const [steps, rest] = [parts.slice(0, depth), parts.slice(depth)];
    if (!known.includes(steps.join('.'))) {
      throw new TrueupError('unknown-attribute', `a ${subject.kind} has no attribute "${attribute}"`, {
        hint: didYouMean(attribute, known) ?? `Use one of ${known.join(', ')}.`,
      });
    }
    result = copied(result, subject.object as unknown as Bag, rest.length > 0 ? [...steps, rest.join('.')] : steps);
    if (attribute === 'using' && subject.kind === 'column')
      result = withKey(result, 'usingFrom', subject.object.usingFrom);
  }
  return result as T;
}

function copied(target: Bag, source: Bag, [key = '', ...deeper]: readonly string[]): Bag {
  let value = Object.hasOwn(source, key) ? source[key] : undefined;
  if (deeper.length > 0) {
    const inner = copied((target[key] ?? {}) as Bag, (value ?? {}) as Bag, deeper);
    value = Object.keys(inner).length > 0 ? inner : undefined;
  }
  return withKey(target, key, value);
}
