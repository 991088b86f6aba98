import { dialectOf } from '../sql/dialect.ts';
import { readIdentifier, writeIdentifier } from '../sql/identifiers.ts';
import type { ProviderName } from '../../support/engines.ts';

/** SQLite allows a name with no characters. An empty value means no name at all. */
const EMPTY_NAME = '""';

/** The exact name that a value stands for: a bare one folds as the provider folds it, and a quoted one is exact. */
export function exactName(text: string, provider: ProviderName | undefined): string {
  return text === EMPTY_NAME ? '' : readIdentifier(text, dialectOf(provider ?? 'generic'));
}

/** A value that stands for exactly this name. Capitals are always quoted, so that every provider reads it alike. */
export function nameValue(name: string): string {
  return name === '' ? EMPTY_NAME : writeIdentifier(name, dialectOf('generic'));
}
