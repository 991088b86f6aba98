import { Command, Errors, type Config, type Interfaces } from '@oclif/core';
import { openProject, TrueupError, type Project } from '../../src/project/index.ts';
import type { ExitCode } from '../../src/report/exit-codes.ts';
import { noteProblem } from '../../src/report/terminal.ts';
import { refuseMisplacedUrls, withoutPasswordsOf } from '../../src/report/misplaced-urls.ts';
import { showsValues } from '../../src/report/output.ts';
import { usageError } from '../../src/report/usage.ts';
import { configFlags } from './flags.ts';

type Values = Record<string, unknown>;

type CamelCase<Name> = Name extends `${infer Head}-${infer Tail}` ? `${Head}${Capitalize<CamelCase<Tail>>}` : Name;

/** Flags under the names that a project's methods give them. */
type OptionsOf<Flags> = { [Name in keyof Flags as CamelCase<Name>]: Flags[Name] } & {
  readonly files?: string[];
  readonly schemas?: string[];
  readonly variables?: Record<string, string>;
};

/** Flags in, one call of the project, a report out. `main` reports whatever is thrown. */
export abstract class TrueupCommand extends Command {
  /** A command that has no use for the config sets this to `{}`. */
  static override baseFlags: Interfaces.FlagInput = configFlags;

  /** Set by a command that changes a database or a project, and whose output only tells of that. */
  protected readonly makesChanges: boolean = false;
  #isDryRun = false;

  /** Whether the command has failed if its output is lost. */
  get outputIsProduct(): boolean {
    return !this.makesChanges || this.#isDryRun;
  }

  /** Resolves to the exit code, or to nothing for 0. */
  abstract override run(): Promise<ExitCode | void>;

  /** Parses the command line, and opens the project that it names or is run in. */
  protected async open<F extends Values, B extends Values, A extends Values>(
    command: Interfaces.Input<F, B, A>,
  ): Promise<{ project: Project; args: A; options: OptionsOf<F> }> {
    const { args, argv, flags, metadata } = await this.#parse(command);
    // The commands that take any number of arguments take files, in their last argument.
    const words = command.strict === false ? argv.map(String) : [];
    refuseMisplacedUrls({ flags, args, files: words });
    this.#isDryRun = flags['dry-run'] === true;
    const files = words.slice(Object.keys(command.args ?? {}).length - 1);
    const { env, config, schema, set } = flags as { env?: string; config?: string; schema?: string[]; set?: string[] };
    const project = await openProject({ env, config: 'config' in (command.baseFlags ?? {}) && config });
    const options = {
      ...Object.fromEntries(Object.entries(flags).map(([name, value]) => [camelCase(name), value])),
      // The flag's default must not hide the config's setting.
      ...(metadata.flags.concurrency?.setFromDefault && { concurrency: undefined }),
      files: files.length > 0 ? files : undefined,
      schemas: schema,
      variables: set && Object.fromEntries(set.map(nameAndValue)),
      showValues: showsValues({
        showValues: flags['show-values'] === true,
        format: flags.format as string | undefined,
      }),
      onWarning: noteProblem,
    };
    return { project, args, options: options as OptionsOf<Values> as OptionsOf<F> };
  }

  async #parse<F extends Values, B extends Values, A extends Values>(
    command: Interfaces.Input<F, B, A>,
  ): Promise<Interfaces.ParserOutput<F, B, A>> {
    const declared = Object.entries({ ...command.flags, ...command.baseFlags } as Interfaces.FlagInput);
    for (const [name, { type }] of declared) {
      // oclif would take the value for a file's name.
      if (type !== 'boolean' || !this.argv.some((word) => word.startsWith(`--${name}=`))) continue;
      throw new TrueupError('usage', `--${name} takes no value.`, { hint: 'Give it alone, or leave it out.' });
    }
    // The config may supply a required flag, so it is the project that misses it.
    const flags = Object.fromEntries(declared.map(([name, flag]) => [name, { ...flag, required: false }]));
    const input = { args: command.args, strict: command.strict, flags } as Interfaces.Input<F, B, A>;
    return this.parse(input).catch((error: Error) => {
      const isUsage = error instanceof Errors.CLIError || error.message.startsWith('Parsing --');
      throw isUsage
        ? usageError(withoutPasswordsOf(this.argv, error.message), this.id ?? '', Object.keys(flags))
        : error;
    });
  }
}

export type CommandClass = Omit<typeof TrueupCommand, 'prototype'> &
  (new (argv: string[], config: Config) => TrueupCommand);

function camelCase(name: string): string {
  return name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

function nameAndValue(pair: string): [string, string] {
  const at = pair.indexOf('=');
  if (at > 0) return [pair.slice(0, at), pair.slice(at + 1)];
  throw new TrueupError('usage', '--set takes NAME=VALUE, and one of its values is not of that form.');
}
