import { Flags } from '@oclif/core';
import { repositoryRoot } from '../src/project/index.ts';
import { exitCodes, type ExitCode } from '../src/report/exit-codes.ts';
import { problemsAsGithub, problemsAsJson, problemsAsText } from '../src/report/problems.ts';
import { problemsAsSarif } from '../src/report/problems-sarif.ts';
import { print, styleOf } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, providerFlag, repeatedFlag, setFlag } from './support/flags.ts';

const formats = ['text', 'json', 'github', 'sarif'] as const;

export default class Validate extends TrueupCommand {
  static override summary = 'Report every error in the documents, with no database.';
  static override description =
    'Also lints a spec that has no errors. Exits with 1 on errors, and 0 on warnings alone.';
  static override examples = [
    '$ trueup validate schema/',
    '$ trueup validate schema.yaml --provider sqlite --disable float-money',
    '$ trueup validate schema/ --format sarif > trueup.sarif',
  ];
  static override strict = false;
  static override args = { document: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    provider: providerFlag({ summary: 'Also check for what this engine lacks.' }),
    format: Flags.option({ options: formats, default: 'text' as const, summary: 'How to report.' })(),
    disable: repeatedFlag('CODE', 'Switch a lint off.'),
    strict: Flags.boolean({ summary: 'Exit with 1 on warnings too.' }),
    set: setFlag,
  };

  async run(): Promise<ExitCode> {
    const { project, options } = await this.open(Validate);
    const disable = options.disable?.flatMap((codes) => codes.split(','));
    const validation = await project.validate({ ...options, disable });
    const root = (): string => repositoryRoot(process.cwd()) ?? process.cwd();
    const reports = {
      text: () => problemsAsText(validation, styleOf(process.stdout)),
      json: () => problemsAsJson(validation),
      github: () => problemsAsGithub(validation, root()),
      sarif: () => problemsAsSarif(validation, root(), this.config.version),
    };
    print(reports[options.format]());
    const fails = validation.problems.some(({ severity }) => severity === 'error' || options.strict);
    return fails ? exitCodes.error : exitCodes.done;
  }
}
