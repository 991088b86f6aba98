import { loadDocuments, schemaOf, type Documents } from '../documents/load.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { Schema } from '../schema/schema.ts';
import type { Problem } from '../support/errors.ts';

export interface LoadOptions {
  /** Values for `##name::type` variables. */
  readonly variables?: Readonly<Record<string, string>>;
  /** What relative paths are relative to. */
  readonly cwd?: string;
}

/** Documents that have been read and validated, ready for any engine. */
export class Spec {
  /** @internal */
  readonly documents: Documents;

  /** @internal */
  constructor(documents: Documents) {
    this.documents = documents;
  }

  get warnings(): readonly Problem[] {
    return this.documents.problems;
  }
}

/** Reads files, folders or `-` for standard input. Throws a `DocumentError` with all that is wrong with them. */
export async function load(inputs: string | readonly string[], options: LoadOptions = {}): Promise<Spec> {
  return new Spec(await loadDocuments(typeof inputs === 'string' ? [inputs] : inputs, options));
}

/** The schema that a spec describes for one server. */
export async function desiredSchema({ documents }: Spec, target: OperationTarget): Promise<Schema> {
  return schemaOf(documents, target);
}
