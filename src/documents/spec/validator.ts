import type { ErrorObject } from 'ajv';

/** What scripts/generate.js makes of a JSON Schema. */
export interface Validator {
  (data: unknown): boolean;
  errors?: ErrorObject[] | null;
}
