import { Args } from '@oclif/core';
import { completionScript, hazardKinds, shells, type CommandOutline } from '../src/report/completion.ts';
import { print } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { hazardFlags } from './support/flags.ts';
import { commands } from './support/registry.ts';

export default class Completion extends TrueupCommand {
  static override summary = 'Print a script that completes commands and flags in a shell.';
  static override examples = [
    '$ source <(trueup completion bash)',
    '$ source <(trueup completion zsh)',
    '$ trueup completion fish > ~/.config/fish/completions/trueup.fish',
  ];
  static override args = {
    shell: Args.string({ required: true, ignoreStdin: true, options: [...shells], description: 'The shell.' }),
  };

  async run(): Promise<void> {
    const { args } = await this.open(Completion);
    const outlines: CommandOutline[] = [];
    for (const [id, load] of Object.entries(commands)) {
      const { flags = {}, baseFlags = {}, summary = '', args = {} } = (await load()).default;
      const outlined = Object.entries({ ...flags, ...baseFlags }).map(([name, flag]) => ({
        name: flag.type === 'boolean' && flag.allowNo ? `no-${name}` : name,
        summary: flag.summary ?? '',
        takesValue: flag.type === 'option',
        options: name in hazardFlags ? hazardKinds : flag.type === 'option' ? flag.options : undefined,
      }));
      outlines.push({ id, summary, choices: Object.values(args)[0]?.options, flags: outlined });
    }
    print(completionScript(shells.find((shell) => shell === args.shell) ?? 'bash', outlines));
  }
}
