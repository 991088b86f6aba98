import { TrueupError } from '../../../support/errors.ts';

export function unsupported(what: string, hint?: string): TrueupError {
  return new TrueupError('unsupported-operation', `SQLite has no statement to ${what}.`, { hint });
}

export function takesRebuild(what: string): TrueupError {
  return unsupported(
    what,
    'It takes a rebuild of the table, which `trueup run` and `trueup apply` perform on a database.',
  );
}
