import { Config } from '@oclif/core';
import { packagePath, TrueupError } from '../../src/project/index.ts';
import { exitCodes, type ExitCode } from '../../src/report/exit-codes.ts';
import { reportFailure, settleOutput } from '../../src/report/failure.ts';
import { withoutPasswordsOf } from '../../src/report/misplaced-urls.ts';
import { print } from '../../src/report/terminal.ts';
import { unknownCommand } from '../../src/report/usage.ts';
import type { TrueupCommand } from './command.ts';
import { commands } from './registry.ts';

let loadedConfig: Promise<Config> | undefined;

/**
 * Runs one command line. oclif parses flags and writes help, but finding the command is done here, since oclif would
 * load every command to run one.
 */
export async function main(argv: readonly string[]): Promise<ExitCode> {
  let running: TrueupCommand | undefined;
  const code = await dispatch(argv, (command) => (running = command)).catch(reportFailure);
  return settleOutput(code, running?.outputIsProduct ?? true);
}

async function dispatch(argv: readonly string[], onRun: (command: TrueupCommand) => void): Promise<ExitCode> {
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
  if (asksForHelp(rest)) {
    print((await import('./help.ts')).commandHelp(id, command, config));
    return exitCodes.done;
  }
  const instance = new command(rest, config);
  onRun(instance);
  return (await instance.run()) ?? exitCodes.done;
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
  throw unknownCommand(withoutPasswordsOf(words, topic.length > 0 ? `${first} ${second}` : (first ?? '')), ids);
}
