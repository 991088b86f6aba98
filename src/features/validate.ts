import { examine } from '../spec/interpret.ts';
import { disabledLints, lint, withoutIgnored } from '../spec/lint/lint.ts';
import { collectDocuments, type LoadOptions } from '../spec/load.ts';
import { arrange, isError } from '../spec/problems.ts';
import { loadProvider } from '../providers/registry.ts';
import type { ProviderName } from '../support/engines.ts';
import { redactProblem, type Problem } from '../support/errors.ts';
import { unsupportedFeatures } from './validate/unsupported-features.ts';
import { checkListedRows } from './validate/listed-rows.ts';
import { syntaxProblemsIn } from '../spec/sql-files/syntax-problems.ts';

export interface ValidateOptions extends LoadOptions {
  /** Also checks for what this engine lacks. */
  readonly provider?: ProviderName;
  /** Codes of the lints to switch off. */
  readonly disable?: readonly string[];
}

export interface Validation {
  readonly files: readonly string[];
  /** Those of the files that are SQL, of which only quotes and parentheses are checked. */
  readonly unchecked: readonly string[];
  /** Errors and warnings, by file and line. */
  readonly problems: readonly Problem[];
}

/** Finds all that is wrong or doubtful in the documents, with no database. Problems are returned, not thrown. */
export async function validate(inputs: string | readonly string[], options: ValidateOptions = {}): Promise<Validation> {
  const { provider: name, disable = [] } = options;
  const disabled = disabledLints(disable);
  const documents = await collectDocuments(typeof inputs === 'string' ? [inputs] : inputs, options);
  const { files, origins, sqlFiles } = documents;
  const { schema, isScript, ...examined } = examine(documents, name);
  let { problems } = examined;

  // Advice on a spec with errors would often be wrong: a misspelt primaryKey is not a missing one.
  if (!problems.some(isError)) {
    const provider = name && (await loadProvider(name));
    const lints = lint(schema, origins, { disabled, provider: name, indexesForeignKeys: provider?.indexesForeignKeys });
    const lacked = name && provider && !isScript ? unsupportedFeatures(schema, origins, provider.planning, name) : [];
    const engine = name && provider && !isScript && lacked.length === 0 ? { name, provider } : undefined;
    problems = [...problems, ...lacked, ...(await checkListedRows(schema, origins, engine)), ...lints];
  }
  problems = [...problems, ...sqlFiles.flatMap((file) => syntaxProblemsIn(file, name))];
  return {
    files,
    unchecked: sqlFiles.map((file) => file.name),
    problems: arrange(withoutIgnored(problems, documents, disabled), files).map(redactProblem),
  };
}
