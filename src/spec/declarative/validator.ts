import type { ErrorObject } from 'ajv';
import { limits } from '../limits.ts';

/** What scripts/generate.js makes of a JSON Schema. */
export interface Validator {
  (data: unknown): boolean;
  errors?: ErrorObject[] | null;
}

/** Adds to the errors so far. Several can make one problem, so it keeps more than are ever shown. */
export function gather(errors: ErrorObject[], more: readonly ErrorObject[]): ErrorObject[] {
  for (const error of more) if (errors.length < 10 * limits.problems) errors.push(error);
  return errors;
}
