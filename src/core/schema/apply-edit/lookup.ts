import type { Modifiers } from '../../operation/modifiers.ts';
import { dialectOf, type SqlDialect } from '../../sql/dialect.ts';
import { nameKey } from '../../sql/identifiers.ts';
import type { ProviderName } from '../../../support/engines.ts';
import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';

export interface EditOptions extends Modifiers {
  readonly provider?: ProviderName;
}

export function dialectFor({ provider }: EditOptions): SqlDialect {
  return dialectOf(provider ?? 'generic');
}

/** Whether the engine takes the two for one name. */
export function sameName(a: string | undefined, b: string | undefined, options: EditOptions): boolean {
  if (a === b) return true;
  const dialect = dialectFor(options);
  return a !== undefined && a.length === b?.length && nameKey(a, dialect) === nameKey(b, dialect);
}

export function unknownObject(
  label: string,
  name: string | undefined,
  others: readonly { name?: string }[],
): TrueupError {
  const names = others.flatMap((other) => other.name ?? []);
  return new TrueupError('unknown-object', `there is no ${label}`, {
    hint:
      didYouMean(name ?? '', names) ??
      'A spec builds its schema from nothing, so create it first. To change what only a database has, use "trueup run".',
  });
}

export function duplicateObject(label: string): TrueupError {
  return new TrueupError('duplicate-name', `there is already a ${label}`, {
    hint: 'Drop the first one before this, or choose another name.',
  });
}
