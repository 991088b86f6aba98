import { groupBy } from '../support/collections.ts';

export const shells = ['bash', 'zsh', 'fish'] as const;

export interface CommandOutline {
  /** One word, or a topic and a word. */
  readonly id: string;
  readonly summary: string;
  readonly flags: readonly {
    readonly name: string;
    readonly summary: string;
    readonly takesValue: boolean;
    readonly options?: readonly string[];
  }[];
}

/** The script holds every word itself, so completing starts no process. */
export function completionScript(shell: (typeof shells)[number], commands: readonly CommandOutline[]): string {
  if (shell === 'fish') return fishScript(commands);
  return `${shell === 'zsh' ? 'autoload -U +X bashcompinit && bashcompinit\n' : ''}${bashScript(commands)}`;
}

function topicsOf(commands: readonly CommandOutline[]): [string, CommandOutline[]][] {
  return [...groupBy(commands, ({ id }) => id.split(' ')[0] ?? id)];
}

function bashScript(commands: readonly CommandOutline[]): string {
  const topics = topicsOf(commands);
  const arm = (pattern: string, words: readonly string[]): string => `    ${pattern}) words='${words.join(' ')}' ;;`;
  const arms = [
    arm(
      `''`,
      topics.map(([topic]) => topic),
    ),
    ...topics
      .filter(([topic, [first]]) => first?.id !== topic)
      .map(([topic, members]) =>
        arm(
          `'${topic} '`,
          members.map(({ id }) => id.slice(topic.length + 1)),
        ),
      ),
    ...commands.flatMap(({ id, flags }) => [
      ...flags.flatMap(({ name, options }) => (options ? [arm(`'${id} '*'--${name} '`, options)] : [])),
      `    '${id} '*) [[ $word == -* ]] && words='${[...flags.map(({ name }) => `--${name}`), '--help'].join(' ')}' ;;`,
    ]),
  ];
  return `_trueup() {
  local word="\${COMP_WORDS[COMP_CWORD]}" before='' words='' index
  for ((index = 1; index < COMP_CWORD; index++)); do before+="\${COMP_WORDS[index]} "; done
  case $before in
${arms.join('\n')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _trueup trueup
`;
}

function fishScript(commands: readonly CommandOutline[]): string {
  const quote = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const after = (words: readonly string[]): string =>
    quote(words.map((word) => `__fish_seen_subcommand_from ${word}`).join('; and '));
  const lines = [
    ...topicsOf(commands).map(([topic, [first]]) => {
      const about = first?.id === topic ? ` -d ${quote(first.summary)}` : '';
      return `-f -n __fish_use_subcommand -a ${topic}${about}`;
    }),
    ...commands.flatMap(({ id, summary, flags }) => {
      const words = id.split(' ');
      return [
        ...(words.length > 1 ? [`-f -n ${after(words.slice(0, 1))} -a ${words[1]} -d ${quote(summary)}`] : []),
        ...flags.map((flag) => {
          const value = flag.options ? ` -x -a ${quote(flag.options.join(' '))}` : flag.takesValue ? ' -r' : '';
          return `-n ${after(words)} -l ${flag.name}${value} -d ${quote(flag.summary)}`;
        }),
      ];
    }),
  ];
  return lines.map((line) => `complete -c trueup ${line}\n`).join('');
}
