import { Args } from '@oclif/core';
import { completionScript, shells, type CommandOutline } from '../src/report/completion.ts';
import { TrueupCommand } from './support/command.ts';
import { commands } from './support/registry.ts';
import { print } from './support/terminal.ts';

export default class Completion extends TrueupCommand {
  static override summary = 'Print a script that completes commands and flags in a shell.';
  static override examples = [
    '$ source <(trueup completion bash)',
    '$ trueup completion fish > ~/.config/fish/completions/trueup.fish',
  ];
  static override args = {
    shell: Args.string({ required: true, ignoreStdin: true, options: [...shells], description: 'The shell.' }),
  };

  async run(): Promise<void> {
    const { args } = await this.parse(Completion);
    const outlines: CommandOutline[] = [];
    for (const [id, load] of Object.entries(commands)) {
      const { flags = {}, baseFlags = {}, summary = '' } = (await load()).default;
      const outlined = Object.entries({ ...flags, ...baseFlags }).map(([name, flag]) => ({
        name,
        summary: flag.summary ?? '',
        takesValue: flag.type === 'option',
        options: flag.type === 'option' ? flag.options : undefined,
      }));
      outlines.push({ id, summary, flags: outlined });
    }
    print(completionScript(shells.find((shell) => shell === args.shell) ?? 'bash', outlines));
  }
}
