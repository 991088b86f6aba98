import type { ScriptOptions } from '../providers/sql-script.ts';
import { counted } from '../support/words.ts';
import { print, warn } from './terminal.ts';

/** Prints SQL that is meant to be run, and says so if it cannot be. */
export async function printScript(make: (options: ScriptOptions) => Promise<string>): Promise<void> {
  let leftOut = 0;
  print(await make({ onPasswordLeftOut: () => leftOut++ }));
  if (leftOut === 0) return;
  warn(`A password is left out of ${counted(leftOut, 'step')}, so this SQL will not run. --show-passwords puts it in.`);
}
