import { dirname, resolve } from 'node:path';
import { providerOf, type ServerOperation } from '../operation/server-operation.ts';
import { schemaToOperations } from '../schema/operations/schema-to-operations.ts';
import type { Schema } from '../schema/schema.ts';
import { DocumentError, type Problem, TrueupError } from '../support/errors.ts';
import { readText } from '../support/files.ts';
import { Collector } from './collector.ts';
import type { Documents, Target } from './documents.ts';
import { findFiles, type FoundFile, noDocuments } from './find-files.ts';
import { checkMeaning } from './meaning/check.ts';
import { mergeSchemas } from './merge.ts';
import { fold } from './operations/fold.ts';
import { arrange, isError } from './problems.ts';
import type { Variables } from './spec/variables.ts';

export type { Documents, SqlFile, Target } from './documents.ts';
export type { Variables };

export interface LoadOptions {
  /** Values for `##name::type`. */
  readonly variables?: Variables;
  /** What relative paths start from. Default: the current folder. */
  readonly cwd?: string;
}

const FILES_AT_ONCE = 16;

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
export function schemaOf(documents: Documents, target?: Target): Schema {
  const problems: Problem[] = [];
  const { specs, operations } = readEntries(documents, target, problems);
  const folded = operations.length > 0 ? fold(operations, target, specs) : undefined;
  const open = documents.sqlFiles.length > 0;
  const meaning = checkMeaning(specs, { origins: documents.origins, otherTables: folded?.schema.tables, open });
  refuseErrors([...problems, ...meaning, ...(folded?.problems ?? [])], documents);
  return folded?.schema ?? specs;
}

/** What to perform: the operations that build the specs' objects, and then those that the documents list. */
export function operationsOf(documents: Documents, target?: Target): ServerOperation[] {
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
      collector.fail(error);
    }
  }
  return collector;
}

/** @internal Every problem of the documents, in order, and as much of their specs as could be read. */
export function examine(documents: Documents, target?: Target): { specs: Schema; open: boolean; problems: Problem[] } {
  const problems = [...documents.problems];
  const { specs } = readEntries(documents, target, problems);
  const { origins, incomplete, sqlFiles, entries } = documents;
  const open = incomplete || sqlFiles.length > 0 || entries.some(({ kind }) => kind === 'operations');
  return { specs, open, problems: arrange([...problems, ...checkMeaning(specs, { origins, open })], documents.files) };
}

/** Returns whether there was a document among the files. */
async function addFiles(collector: Collector, files: readonly FoundFile[], cwd: string): Promise<boolean> {
  let found = false;
  for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
    const batch = files.slice(start, start + FILES_AT_ONCE).map(async ({ name, path, inFolder }) => {
      const folder = path === '-' ? resolve(cwd) : dirname(path);
      return { name, folder, inFolder, text: await readText(path, { file: name }) };
    });
    for (const result of await Promise.allSettled(batch)) {
      if (result.status === 'rejected') collector.fail(result.reason);
      if (result.status === 'rejected' || collector.add(result.value)) found = true;
    }
  }
  return found;
}

function readEntries(
  { entries }: Documents,
  target: Target | undefined,
  problems: Problem[],
): { specs: Schema; operations: ServerOperation[] } {
  const provider = providerOf(target);
  return {
    specs: mergeSchemas(entries.flatMap((entry) => (entry.kind === 'schema' ? [entry.read(provider, problems)] : []))),
    operations: entries.flatMap((entry) => (entry.kind === 'operations' ? entry.read(target, problems) : [])),
  };
}

function accept(documents: Documents): Documents {
  // Errors of meaning come along, so that one run shows all that there is to mend.
  if (documents.problems.some(isError)) throw new DocumentError(examine(documents).problems);
  return documents;
}

function refuseErrors(problems: readonly Problem[], { files }: Documents): void {
  if (problems.some(isError)) throw new DocumentError(arrange(problems, files));
}
