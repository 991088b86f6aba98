import { statSync } from 'node:fs';
import { TrueupError } from '../../src/support/errors.ts';
import { isSqliteFile } from '../../src/support/sqlite-file.ts';

/** `--out` replaces a file without asking, so one mistake must not cost a database or a spec. */
export function checkOutFile(out: string, inputs: readonly unknown[]): void {
  const identity = identityOf(out);
  if (identity === undefined) return;
  const isInput = inputs.some((input) => identityOf(String(input)) === identity);
  if (!isInput && !isSqliteFile(out)) return;
  const what = isInput ? 'which this command reads' : 'which is a SQLite database';
  throw new TrueupError('usage', `--out would replace ${out}, ${what}.`, { hint: 'Name another file.' });
}

function identityOf(path: string): string | undefined {
  try {
    const status = statSync(path, { bigint: true });
    return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}
