import { Args, Flags } from '@oclif/core';
import { descriptionAsJson, descriptionAsText } from '../src/report/operation-types.ts';
import { print } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { providerFlag } from './support/flags.ts';

export default class Describe extends TrueupCommand {
  static override summary = "List the operation types, or one type's paths, types and defaults.";
  static override examples = [
    '$ trueup describe --provider sqlite',
    '$ trueup describe CREATE_TABLE --provider postgres',
  ];
  static override args = {
    operation: Args.string({ description: 'An operation type, such as CREATE_TABLE.', ignoreStdin: true }),
  };
  static override flags = {
    provider: providerFlag({ summary: 'Show only what this engine has.' }),
    format: Flags.option({ options: ['text', 'json'] as const })({ default: 'text', summary: 'How to print it.' }),
  };

  async run(): Promise<void> {
    const { project, args, options } = await this.open(Describe);
    const description = await project.describe({ ...options, ...args });
    print(options.format === 'json' ? descriptionAsJson(description) : descriptionAsText(description));
  }
}
