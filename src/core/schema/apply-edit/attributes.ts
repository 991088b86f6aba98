import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import { withKey } from '../common.ts';
import type { Subject } from '../edit.ts';
import { kindNamed } from '../kinds.ts';
import { alterableAttributes } from '../operations/forms.ts';

type Bag = Readonly<Record<string, unknown>>;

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
