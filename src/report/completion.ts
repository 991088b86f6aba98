import { groupBy } from '../support/collections.ts';

export { hazardKinds } from '../planner/hazard.ts';

export const shells = ['bash', 'zsh', 'fish'] as const;

export interface CommandOutline {
  /** One word, or a topic and a word. */
  readonly id: string;
  readonly summary: string;
  /** The values of its argument, if those are fixed. */
  readonly choices?: readonly string[];
  readonly flags: readonly {
    readonly name: string;
    readonly summary: string;
    readonly takesValue: boolean;
    readonly options?: readonly string[];
  }[];
}

const zshPreamble = `(( $+functions[compdef] )) || { autoload -U compinit && compinit; }
autoload -U +X bashcompinit && bashcompinit
`;

/** Fish's own conditions look for a word anywhere, and would take the value of `--format sql` for the command. */
const fishConditions = `function __trueup_at
    set -l words (commandline -opc)
    test "$words[2..]" = "$argv"
end
function __trueup_after
    set -l words (commandline -opc)
    string match -q -- "$argv *" "$words[2..] "
end
`;

/** The script holds every word itself, so completing starts no process. */
export function completionScript(shell: (typeof shells)[number], commands: readonly CommandOutline[]): string {
  if (shell === 'fish') return fishScript(commands);
  return `${shell === 'zsh' ? zshPreamble : ''}${bashScript(commands)}`;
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
    ...commands.flatMap(({ id, flags, choices }) => [
      ...(choices ? [arm(`'${id} '`, choices)] : []),
      ...flags.flatMap(({ name, options }) => (options ? [arm(`'${id} '*'--${name} '`, options)] : [])),
      `    '${id} '*) [[ $word == -* ]] && words='${[...flags.map(({ name }) => `--${name}`), '--help'].join(' ')}' ;;`,
    ]),
  ];
  return `_trueup() {
  local word="\${COMP_WORDS[COMP_CWORD]}" before='' words='' index
  for ((index = 1; index < COMP_CWORD; index++)); do before+="\${COMP_WORDS[index]} "; done
  # Bash makes a word of the = in --format=json.
  [[ $word == = ]] && word=''
  case \${before%= } in
${arms.join('\n')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _trueup trueup
`;
}

function fishScript(commands: readonly CommandOutline[]): string {
  const quote = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const after = (id: string): string => quote(`__trueup_after ${id}`);
  const at = (id: string): string => quote(`__trueup_at ${id}`.trim());
  const lines = [
    ...topicsOf(commands).map(([topic, [first]]) => {
      const about = first?.id === topic ? ` -d ${quote(first.summary)}` : '';
      return `-f -n ${at('')} -a ${topic}${about}`;
    }),
    ...commands.flatMap(({ id, summary, flags, choices }) => {
      const [topic = '', word] = id.split(' ');
      return [
        ...(word ? [`-f -n ${at(topic)} -a ${word} -d ${quote(summary)}`] : []),
        ...(choices ? [`-f -n ${at(id)} -a ${quote(choices.join(' '))}`] : []),
        ...flags.map((flag) => {
          const value = flag.options ? ` -x -a ${quote(flag.options.join(' '))}` : flag.takesValue ? ' -r' : '';
          return `-n ${after(id)} -l ${flag.name}${value} -d ${quote(flag.summary)}`;
        }),
      ];
    }),
  ];
  return fishConditions + lines.map((line) => `complete -c trueup ${line}\n`).join('');
}
