import { statSync } from 'node:fs';
import { TrueupError } from '../support/errors.ts';
import { replaceFile } from '../support/files.ts';
import { isSqliteFile } from '../support/sqlite-file.ts';

export interface OutOptions {
  /** A file to replace with the text, which is then not returned. */
  readonly out?: string;
}

export async function saveOrReturn(text: string, { out = '-' }: OutOptions): Promise<string | undefined> {
  if (out === '-') return text;
  await replaceFile(out, text.endsWith('\n') ? text : `${text}\n`);
  return undefined;
}

/** `out` is replaced without asking, so one mistake must not cost a database or a spec. */
export function checkOutFile({ out = '', files = [] }: OutOptions & { readonly files?: readonly string[] }): void {
  const identity = out === '' ? undefined : identityOf(out);
  if (identity === undefined) return;
  const isInput = files.some((file) => identityOf(file) === identity);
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
