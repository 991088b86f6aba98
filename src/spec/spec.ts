import type { Connection } from '../core/connection/connection.ts';
import { loadDocuments, schemaOf, type Documents, type LoadOptions } from './load.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Problem } from '../support/errors.ts';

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

export interface SpecOptions {
  /** A server for the scratch database that SQL files are loaded into. By default, the target's own. */
  readonly devUrl?: string;
  /** Hears of statements in SQL files that were not run. */
  readonly onWarning?: (warning: Problem) => void;
}

/** @internal The schema that a spec describes for one server. `like` is the database that it is meant for. */
export async function desiredSchema(
  { documents }: Spec,
  target: OperationTarget,
  options: SpecOptions & { readonly like?: Connection } = {},
): Promise<Schema> {
  const written = schemaOf(documents, target);
  if (documents.sqlFiles.length === 0) return written;
  const { withSqlFiles } = await import('./sql-files/sql-spec.ts');
  return withSqlFiles(written, documents.sqlFiles, { ...options, provider: target.server.provider });
}
