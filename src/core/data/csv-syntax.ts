import { TrueupError } from '../../support/errors.ts';

/** The separators that an import recognises by itself. */
export const SEPARATORS = [',', ';', '\t', '|'];

export function checkCsvSyntax(separator: string, quote: string): void {
  if (separator.length === 1 && quote.length === 1 && separator !== quote && !/[\r\n\w]/.test(separator + quote))
    return;
  throw new TrueupError(
    'invalid-option',
    `CSV cannot have the separator ${JSON.stringify(separator)} and the quote ${JSON.stringify(quote)}`,
    { hint: 'Give two different characters, neither of them a letter, a digit or a line break.' },
  );
}
