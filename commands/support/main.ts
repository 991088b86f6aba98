import { Config } from '@oclif/core';
import { packagePath, TrueupError } from '../../src/project/index.ts';
import { exitCodes, type ExitCode } from '../../src/report/exit-codes.ts';
import { reportFailure } from '../../src/report/failure.ts';
import { print } from '../../src/report/terminal.ts';
import { unknownCommand } from '../../src/report/usage.ts';
import { commands } from './registry.ts';

let loadedConfig: Promise<Config> | undefined;

/**
 * Runs one command line. oclif parses flags and writes help, but finding the command is done here, since oclif would
 * load every command to run one.
 */
export async function main(argv: readonly string[]): Promise<ExitCode> {
  try {
    const config = await (loadedConfig ??= Config.load({ root: packagePath(), userPlugins: false, devPlugins: false }));
    if (argv.length === 1 && ['--version', '-v', '-V', 'version'].includes(argv[0] ?? '')) {
      print(`trueup ${config.version}`);
      return exitCodes.done;
    }
    const words = argv[0] === 'help' ? [...argv.slice(1), '--help'] : argv;
    const id = [words.slice(0, 2).join(' '), words[0] ?? ''].find((name) => Object.hasOwn(commands, name));
    const load = id === undefined ? undefined : commands[id];
    if (id === undefined || !load) return await listCommands(words, config);

    // oclif gives a command the id of its class.
    const command = Object.assign((await load()).default, { id });
    const rest = words.slice(id.split(' ').length);
    if (asksForHelp(rest)) print((await import('./help.ts')).commandHelp(id, command, config));
    else return (await new command(rest, config).run()) ?? exitCodes.done;
    return exitCodes.done;
  } catch (error) {
    return reportFailure(error);
  }
}

function asksForHelp(words: readonly string[]): boolean {
  const end = words.indexOf('--');
  return words.slice(0, end < 0 ? undefined : end).some((word) => word === '--help' || word === '-h');
}

/** Help for the whole program or for a topic such as `db`, or else an unknown command. */
async function listCommands(words: readonly string[], config: Config): Promise<ExitCode> {
  const [first, second] = words.filter((word) => !asksForHelp([word]));
  const ids = Object.keys(commands);
  const topic = ids.filter((id) => first === undefined || id.startsWith(`${first} `));
  if (topic.length > 0 && second === undefined) {
    print(await (await import('./help.ts')).overview(topic, config));
    return first === undefined || asksForHelp(words) ? exitCodes.done : exitCodes.error;
  }
  if (first?.startsWith('-')) {
    throw new TrueupError('usage', 'The command comes before its flags.', {
      hint: 'Write it as in "trueup plan --url URL". "trueup --help" lists the commands.',
    });
  }
  throw unknownCommand(topic.length > 0 ? `${first} ${second}` : (first ?? ''), ids);
}
