import { dirname, resolve } from 'node:path';
import type { Destination, ServerOperation } from '../core/operation/server-operation.ts';
import { schemaToOperations } from '../core/schema/operations/schema-to-operations.ts';
import type { Schema } from '../core/schema/schema.ts';
import { DocumentError, type Problem, TrueupError } from '../support/errors.ts';
import { displayName } from '../support/files.ts';
import { Collector, type Source } from './collector.ts';
import type { Documents } from './documents.ts';
import { findFiles, type FoundFile, noDocuments, textOf } from './find-files.ts';
import { examine, interpret, readEntries } from './interpret.ts';
import { checkMeaning } from './meaning/check.ts';
import { arrange, isError } from './problems.ts';
import type { Variables } from './declarative/variables.ts';

export type { Documents } from './documents.ts';
export type { Variables };

/** A list, or an export, which starts with its columns. Neither is a document. */
const JSON_ROWS = /^\s*(?:\[|\{[^[]*"columns"\s*:)/;

export interface LoadOptions {
  /** Values for `##name::type`. */
  readonly variables?: Variables;
  /** What relative paths start from. Default: the current folder. */
  readonly cwd?: string;
}

/** Reads files, folders and `-`, in any mix of formats. Throws a `DocumentError` that lists everything wrong with them. */
export async function loadDocuments(inputs: readonly string[], options: LoadOptions = {}): Promise<Documents> {
  return accept(await collectDocuments(inputs, options));
}

/** Like `loadDocuments`, for text at hand. `name` is shown in errors, and its ending tells the format. */
export function readDocuments(text: string, name = '<text>', { variables, cwd = '.' }: LoadOptions = {}): Documents {
  const collector = new Collector(variables);
  collector.add({ name, text, folder: dirname(resolve(cwd, name)) });
  return accept(collector);
}

/** The schema that the documents describe: the specs merged, and then the operations folded in, in order. */
export function schemaOf(documents: Documents, target?: Destination): Schema {
  const { schema, problems } = interpret(documents, target);
  refuseErrors(problems, documents);
  return schema;
}

/** What to perform: the operations that build the specs' objects, and then those that the documents list. */
export function operationsOf(documents: Documents, target?: Destination): ServerOperation[] {
  const problems: Problem[] = [];
  const { specs, operations } = readEntries(documents, target, problems);
  // Operations are performed on a database that may have other tables.
  refuseErrors([...problems, ...checkMeaning(specs, { origins: documents.origins, open: true })], documents);
  return [...schemaToOperations(specs, target), ...operations];
}

/** @internal Reads what it can. The result's `problems` include errors. */
export async function collectDocuments(inputs: readonly string[], options: LoadOptions): Promise<Documents> {
  const { variables, cwd = '.' } = options;
  if (inputs.length === 0) {
    throw new TrueupError('no-documents', 'no spec was given', {
      hint: 'Name a file, a folder, or - for standard input.',
    });
  }
  const collector = new Collector(variables);
  for (const input of inputs) {
    try {
      if (!(await addFiles(collector, await findFiles(input, cwd), cwd))) throw noDocuments(input);
    } catch (error) {
      collector.fail(error, displayName(input));
    }
  }
  return collector;
}

/** Returns whether there was a document among the files. */
async function addFiles(collector: Collector, files: readonly FoundFile[], cwd: string): Promise<boolean> {
  let found = false;
  const maybeRows: (Source & FoundFile)[] = [];
  for (const file of files) {
    try {
      const folder = file.path === '-' ? resolve(cwd) : dirname(file.path);
      const source = { ...file, folder, text: await textOf(file) };
      if (file.inFolder && /\.json$/i.test(file.name) && JSON_ROWS.test(source.text)) maybeRows.push(source);
      else if (collector.add(source)) found = true;
    } catch (error) {
      collector.fail(error, file.name);
      found = true;
    }
  }
  // One that no table names may be a spec gone wrong, and to pass over that would drop its tables.
  const named = maybeRows.length > 0 ? collector.rowFiles() : undefined;
  for (const source of maybeRows) if (!named?.has(source.path) && collector.add(source)) found = true;
  return found;
}

function accept(documents: Documents): Documents {
  // Errors of meaning come along, so that one run shows all that there is to mend.
  if (documents.problems.some(isError)) throw new DocumentError(examine(documents).problems);
  return documents;
}

function refuseErrors(problems: readonly Problem[], { files }: Documents): void {
  if (problems.some(isError)) throw new DocumentError(arrange(problems, files));
}
