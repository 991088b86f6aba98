import { describeProblem } from '../../src/support/errors.ts';
import { load, type Spec, type SpecOptions } from '../../src/spec/spec.ts';
import { specFiles, variableValues } from './settings.ts';
import { note } from './terminal.ts';

/** Loads the files on the command line, or else the config's specs, and shows their warnings. */
export async function loadSpec(argv: readonly unknown[], flags: { readonly set?: readonly string[] }): Promise<Spec> {
  const spec = await load(specFiles(argv, flags), { variables: variableValues(flags) });
  for (const problem of spec.warnings) note(describeProblem(problem));
  return spec;
}

export function specOptions(flags: { readonly 'dev-url'?: string }): SpecOptions {
  return { devUrl: flags['dev-url'], onWarning: (warning) => note(describeProblem(warning)) };
}
