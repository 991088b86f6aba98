import { extname } from 'node:path';
import { Args, Flags } from '@oclif/core';
import { toDiagram } from '../src/report/diagram/diagram.ts';
import { diagramFormats, draw, type DiagramFormat } from '../src/report/diagram/draw.ts';
import { planDiagram } from '../src/report/diagram/plan-diagram.ts';
import { TrueupError } from '../src/support/errors.ts';
import { drawnPlan, drawnSchema } from '../src/features/drawn-schemas.ts';
import { openSource, refuseTwoInputs, type Source } from '../src/features/source.ts';
import { TrueupCommand } from './support/command.ts';
import { devUrlFlag, filterFlags, providerFlag, setFlag } from './support/flags.ts';
import { variableValues } from './support/settings.ts';
import { loadSpec, specOptions } from './support/spec.ts';
import { printOrSave } from './support/terminal.ts';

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
    set: setFlag,
    'dev-url': devUrlFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Diagram);
    const ending = extname(flags.out ?? '').toLowerCase();
    if (/^\.(?:png|jpe?g|gif|pdf)$/.test(ending)) {
      throw new TrueupError('usage', `A diagram cannot be written as ${ending}.`, {
        hint: 'End the name in .svg, .dot or .mmd.',
      });
    }
    refuseTwoInputs(args.source, flags.from);
    const options = { ...flags, ...specOptions(flags), schemas: flags.schema, variables: variableValues(flags) };
    const source: Source =
      args.source === undefined
        ? { kind: 'spec', spec: await loadSpec([], flags) }
        : await openSource(args.source, options);
    const sides =
      flags.from === undefined ? undefined : await drawnPlan(await openSource(flags.from, options), source, options);
    const diagram = sides
      ? planDiagram(sides.from, sides.to, sides.plan)
      : toDiagram(await drawnSchema(source, options));
    const format = flags.format ?? formatsByExtension[ending] ?? 'mermaid';
    await printOrSave(await draw(diagram, format), flags.out);
  }
}
