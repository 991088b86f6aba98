import { extname } from 'node:path';
import { Args, Flags } from '@oclif/core';
import { TrueupError } from '../src/project/index.ts';
import { checkOutFile, saveOrReturn } from '../src/project/out-file.ts';
import { diagramFormats, draw, type DiagramFormat } from '../src/report/diagram/draw.ts';
import { print } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { filterFlags, providerFlag, specFlags } from './support/flags.ts';

const formatsByExtension: Readonly<Record<string, DiagramFormat>> = { '.svg': 'svg', '.dot': 'dot', '.gv': 'dot' };

export default class Diagram extends TrueupCommand {
  static override summary = 'Draw a schema or a plan.';
  static override description = 'A source is a URL, a spec, a SQL file, a snapshot or a folder of migrations.';
  static override examples = [
    '$ trueup diagram schema/',
    '$ trueup diagram "$DATABASE_URL" --out schema.svg',
    '$ trueup diagram schema/ --from "$DATABASE_URL" --out plan.svg',
  ];
  static override args = {
    source: Args.string({ ignoreStdin: true, description: "What to draw. By default, the config's specs." }),
  };
  static override flags = {
    format: Flags.option({ options: diagramFormats, summary: 'By default, what --out ends in, or else mermaid.' })(),
    out: Flags.string({ helpValue: 'FILE', summary: 'Where to write. By default, standard output.' }),
    from: Flags.string({
      helpValue: 'SOURCE',
      summary: 'Colour what a plan from this source adds, changes and drops.',
    }),
    provider: providerFlag({ summary: 'The engine, for SQL files, migrations or a plan between two specs.' }),
    ...filterFlags,
    ...specFlags,
  };

  async run(): Promise<void> {
    const { project, args, options } = await this.open(Diagram);
    const ending = extname(options.out ?? '').toLowerCase();
    if (/^\.(?:png|jpe?g|gif|pdf)$/.test(ending)) {
      throw new TrueupError('usage', `A diagram cannot be written as ${ending}.`, {
        hint: 'End the name in .svg, .dot or .mmd.',
      });
    }
    checkOutFile({ out: options.out, files: args.source === undefined ? [] : [args.source] });
    const subject = await project.diagram({ ...options, ...args });
    print(await saveOrReturn(await draw(subject, options.format ?? formatsByExtension[ending] ?? 'mermaid'), options));
  }
}
