import { configFlags } from '../../commands/support/flags.ts';
import { commands } from '../../commands/support/registry.ts';

const exitCodes = `| Code | Meaning |
| --- | --- |
| 0 | Done. |
| 1 | An error, usage errors included. |
| 2 | Differences were found. Only with \`--exit-code\`. |
| 3 | Refused. Nothing was changed. |
| 4 | Partly applied. The message says what remains. |`;

const cell = (text) => text.replace(/[|*_<]/g, '\\$&');

function flagTable(flags) {
  const rows = Object.entries(flags).map(([name, flag]) => {
    const value =
      flag.type === 'boolean'
        ? ''
        : ` ${flag.options?.join('\\|') ?? flag.helpValue?.replaceAll('|', '\\|') ?? 'VALUE'}`;
    const notes = [
      flag.required && 'Required.',
      flag.multiple && 'Repeatable.',
      flag.default !== undefined && `Default: \`${flag.default}\`.`,
    ];
    return `| ${flag.char ? `\`-${flag.char}\`, ` : ''}\`--${name}${value}\` | ${[cell(flag.summary ?? ''), ...notes].filter(Boolean).join(' ')} |`;
  });
  return rows.length === 0 ? '' : ['| Flag | Meaning |', '| --- | --- |', ...rows].join('\n');
}

function section(id, { summary, description, args = {}, flags = {}, examples = [], strict }) {
  const names = Object.entries(args).map(([name, { required }], index, all) => {
    const word = name.toUpperCase() + (!strict && index === all.length - 1 ? '...' : '');
    return required ? word : `[${word}]`;
  });
  return [
    `## ${id}`,
    `\`${['trueup', id, ...names].join(' ')}\``,
    cell([summary, description].filter(Boolean).join(' ')),
    Object.entries(args)
      .map(([name, arg]) => `- \`${name.toUpperCase()}\`: ${cell(arg.description ?? '')}`)
      .join('\n'),
    flagTable(flags),
    `\`\`\`sh\n${examples.map((example) => example.replace(/^\$ /, '')).join('\n')}\n\`\`\``,
  ];
}

/** docs/commands.md */
export async function commandReference() {
  const sections = [];
  for (const [id, load] of Object.entries(commands)) sections.push(...section(id, (await load()).default));
  return [
    '<!-- Written by `npm run reports` from the commands themselves. -->',
    '# Commands',
    'Results go to standard output; progress, warnings and errors go to standard error. A command that changes a database asks first. With no terminal and no `--yes`, it refuses. `NO_COLOR` turns colour off. Output is [safe to publish](ci.md#what-is-safe-to-publish).',
    exitCodes,
    'Commands take what they lack from the [config](config.md):',
    flagTable(configFlags),
    ...sections,
  ]
    .filter(Boolean)
    .join('\n\n');
}
