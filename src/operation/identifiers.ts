import { dialectOf } from '../sql/dialect.ts';
import { readIdentifier, writeIdentifier } from '../sql/identifiers.ts';
import type { ProviderName } from '../support/engines.ts';

/** The exact name that a value stands for: a bare one folds as the provider folds it, and a quoted one is exact. */
export function exactName(text: string, provider: ProviderName | undefined): string {
  return readIdentifier(text, dialectOf(provider ?? 'generic'));
}

/** A value that stands for exactly this name. Capitals are always quoted, so that every provider reads it alike. */
export function nameValue(name: string): string {
  return writeIdentifier(name, dialectOf('generic'));
}
