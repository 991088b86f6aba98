import type { Problem, TrueupError } from './errors.ts';

export function problemOf({ code, message, position, hint }: TrueupError): Problem {
  return { code, severity: 'error', message, position, hint };
}
