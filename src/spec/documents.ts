import type { Destination, ServerOperation } from '../core/operation/server-operation.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { ProviderName } from '../support/engines.ts';
import type { Problem } from '../support/errors.ts';
import type { Origins } from './origins.ts';

export interface SqlFile {
  readonly name: string;
  readonly text: string;
}

/** One document of a file. The engine that it is read for decides how bare names fold, and how variables are quoted. */
export type Entry =
  | { readonly kind: 'schema'; read(provider: ProviderName | undefined, problems: Problem[]): Schema }
  | {
      readonly kind: 'operations';
      read(target: Destination | undefined, problems: Problem[]): readonly ServerOperation[];
    };

/** Files that have been read. `schemaOf` and `operationsOf` say what they mean. */
export interface Documents {
  /** The files' names, in order. */
  readonly files: readonly string[];
  /** Warnings. */
  readonly problems: readonly Problem[];
  /** SQL files, which only a server can interpret. */
  readonly sqlFiles: readonly SqlFile[];
  /** Whether every document is a list of operations. */
  readonly onlyOperations: boolean;
  /** @internal */
  readonly entries: readonly Entry[];
  /** @internal Each file's text, by name. */
  readonly texts: ReadonlyMap<string, string>;
  /** @internal */
  readonly origins: Origins;
  /** @internal Whether a file could not be read at all, so that its objects are missing. */
  readonly incomplete: boolean;
}
