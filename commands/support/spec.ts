import { describeProblem } from '../../src/support/errors.ts';
import { load, type Spec } from '../../src/workflow/spec.ts';
import { inputFiles, variableValues } from './settings.ts';
import { note } from './terminal.ts';

/** Loads the files on the command line, and shows their warnings. */
export async function loadSpec(argv: readonly unknown[], flags: { readonly set?: readonly string[] }): Promise<Spec> {
  const spec = await load(inputFiles(argv), { variables: variableValues(flags) });
  for (const problem of spec.warnings) note(describeProblem(problem));
  return spec;
}
