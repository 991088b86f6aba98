import { CommandHelp, type Command, type Config } from '@oclif/core';
import { wrap } from '../../src/report/style.ts';
import { styleOf } from '../../src/report/terminal.ts';
import type { CommandClass } from './command.ts';
import { commands } from './registry.ts';

export function commandHelp(id: string, type: CommandClass, config: Config): string {
  const named = <T extends object>(entries: Record<string, T> = {}): Record<string, T> =>
    Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, { ...entry, name }]));
  const { summary, description, examples, strict, usage } = type;
  const loadable = { id, summary, description, examples, strict, usage, aliases: [], hiddenAliases: [], hidden: false };
  const help = new CommandHelp(
    {
      ...loadable,
      args: named(type.args),
      flags: named({ ...type.flags, ...type.baseFlags }),
    } as unknown as Command.Loadable,
    config,
    { maxWidth: styleOf(process.stdout).width, flagSortOrder: 'none' },
  );
  return `${summary}\n\n${help.generate()}`;
}

export async function overview(ids: readonly string[], config: Config): Promise<string> {
  const width = Math.max(...ids.map((id) => id.length));
  const lines = await Promise.all(
    Object.entries(commands)
      .filter(([id]) => ids.includes(id))
      .map(async ([id, load]) => {
        const head = `  ${id.padEnd(width)}  `;
        return wrap(
          (await load()).default.summary ?? '',
          styleOf(process.stdout).width,
          head,
          ' '.repeat(head.length),
        ).join('\n');
      }),
  );
  return [
    `${config.pjson.description}`,
    'USAGE\n  $ trueup COMMAND [ARGUMENTS] [FLAGS]',
    `COMMANDS\n${lines.join('\n')}`,
    'Run "trueup COMMAND --help" for its flags and examples.',
  ].join('\n\n');
}
