import { Args, Flags } from '@oclif/core';
import { operationSpec, operationTypes } from '../src/core/operation/specs.ts';
import { checkSupported } from '../src/core/operation/validation.ts';
import { pathsAsText, summarizePaths, summarizeType, typesAsText } from '../src/report/operation-types.ts';
import { TrueupCommand } from './support/command.ts';
import { providerFlag } from './support/flags.ts';
import { print } from './support/terminal.ts';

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
    const { args, flags } = await this.parse(Describe);
    const { provider } = flags;
    const json = (content: object): string | false =>
      flags.format === 'json' && JSON.stringify({ version: 1, ...content }, undefined, 2);

    if (args.operation === undefined) {
      const types = operationTypes(provider).map((type) => summarizeType(operationSpec(type)));
      print(json({ types }) || typesAsText(types, provider));
      return;
    }
    const spec = operationSpec(args.operation.toUpperCase().replaceAll('-', '_'));
    checkSupported(spec, provider);
    const [type, paths] = [summarizeType(spec), summarizePaths(spec, provider)];
    print(json({ ...type, paths }) || pathsAsText(type, paths, provider));
  }
}
