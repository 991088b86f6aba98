import { providerOf, type Destination, type ServerOperation } from '../core/operation/server-operation.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Problem } from '../support/errors.ts';
import type { Documents } from './documents.ts';
import { checkMeaning } from './meaning/check.ts';
import { checkFolded } from './meaning/folded.ts';
import { mergeSchemas } from './merge.ts';
import { fold } from './operations/fold.ts';
import { arrange, isError } from './problems.ts';

export interface Interpretation {
  readonly schema: Schema;
  readonly problems: readonly Problem[];
}

/** What folding says of operations that may well run, but need a database that already has objects. */
const NEEDS_A_DATABASE = new Set(['unknown-object', 'not-a-schema']);

/** The specs, merged, and the operations, in order. */
export function readEntries(
  { entries }: Documents,
  target: Destination | undefined,
  problems: Problem[],
): { specs: Schema; operations: ServerOperation[] } {
  const provider = providerOf(target);
  return {
    specs: mergeSchemas(entries.flatMap((entry) => (entry.kind === 'schema' ? [entry.read(provider, problems)] : []))),
    operations: entries.flatMap((entry) => (entry.kind === 'operations' ? entry.read(target, problems) : [])),
  };
}

/** The schema, as far as it can be made out, and the problems that only the whole of it shows. */
export function interpret(documents: Documents, target?: Destination): Interpretation {
  const { origins, incomplete, sqlFiles } = documents;
  const problems: Problem[] = [];
  const { specs, operations } = readEntries(documents, target, problems);
  const folded = operations.length > 0 ? fold(operations, target, specs) : undefined;
  const schema = folded?.schema ?? specs;
  if (folded) origins.setFolded(folded.origins);

  const open = incomplete || sqlFiles.length > 0;
  const partial = folded?.problems.some(({ code }) => NEEDS_A_DATABASE.has(code)) ?? false;
  const built = schema.tables.filter((table) => origins.isFolded(table));
  const all = [
    ...problems,
    ...checkMeaning(specs, { origins, otherTables: folded ? built : [], open }),
    ...(folded?.problems ?? []),
    ...(built.length > 0 ? checkFolded(built, schema.tables, origins, open || partial) : []),
  ];
  return { schema, problems: all };
}

/** Every problem, in order, where it is not known whether operations are meant as a spec or as a script. */
export function examine(documents: Documents, target?: Destination): Interpretation & { readonly isScript: boolean } {
  const { schema, problems } = interpret(documents, target);
  const all = [...documents.problems, ...problems];
  const kept = all.filter(({ code }) => !NEEDS_A_DATABASE.has(code));
  const first = all.find(({ code }) => NEEDS_A_DATABASE.has(code));
  // After another error, an object may be missing only because its operation was skipped.
  if (!first || kept.some(isError)) return { schema, problems: arrange(kept, documents.files), isScript: !!first };
  if (!documents.onlyOperations) return { schema, problems: arrange(all, documents.files), isScript: false };
  const hint = 'These operations can be run on a database that suits them, but are no spec for plan or apply.';
  kept.push({ ...first, code: 'not-a-whole-schema', severity: 'warning', hint });
  return { schema, problems: arrange(kept, documents.files), isScript: true };
}
