import { setFlagsFromString } from 'node:v8';
import { Args, Flags } from '@oclif/core';
import { TrueupError } from '../src/project/index.ts';
import { note } from '../src/report/terminal.ts';
import { counted } from '../src/report/words.ts';
import { TrueupCommand } from './support/command.ts';
import { repeatedFlag, setFlag, showValuesFlag, urlFlag } from './support/flags.ts';

const formats = ['table', 'csv', 'xml', 'json'] as const;

export default class Sql extends TrueupCommand {
  static override summary = 'Run SQL with ##name::type variables, and print its rows.';
  static override description =
    'Statements run in order, and the first failure ends the run. Rows go to stdout as they arrive; counts and notices go to stderr.';
  static override examples = [
    '$ trueup sql "SELECT * FROM orders WHERE id = ##id::int" --set id=7',
    '$ trueup sql "SELECT * FROM orders" --format csv --read-only > orders.csv',
    '$ trueup sql --file mend.sql --transaction',
  ];
  static override args = {
    statement: Args.string({ description: 'One statement or several. Default: standard input.', ignoreStdin: true }),
  };
  static override flags = {
    url: urlFlag,
    file: Flags.string({ helpValue: 'FILE', summary: 'Read the SQL from a file.' }),
    set: setFlag,
    null: repeatedFlag('NAME', 'Make a variable NULL.'),
    format: Flags.option({ options: formats, default: 'table' as const, summary: 'How to print rows.' })(),
    header: Flags.boolean({ default: true, allowNo: true, summary: 'Start a table or CSV with the column names.' }),
    spreadsheet: Flags.boolean({
      summary: 'Write CSV for a spreadsheet: a byte-order mark, NULL as nothing, and no live formulas.',
    }),
    'read-only': Flags.boolean({ summary: 'Refuse any statement that would write.' }),
    transaction: Flags.boolean({ summary: 'Run all the statements in one transaction.' }),
    'show-values': showValuesFlag,
  };

  async run(): Promise<void> {
    const { project, args, options } = await this.open(Sql);
    if (args.statement === undefined && options.file === undefined && process.stdin.isTTY) {
      throw new TrueupError('usage', 'No SQL was given.', {
        hint: 'Give a statement, name a file with --file, or pipe it in.',
      });
    }
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    try {
      await project.sql({
        ...options,
        ...args,
        values: { ...options.variables, ...Object.fromEntries((options.null ?? []).map((name) => [name, null])) },
        output: process.stdout,
        signal: stop.signal,
        onNotice: note,
        onCount: (rows) => note(`${counted(rows, 'row')} affected.`),
        onStart(cancellable) {
          // A second signal finds no listener, and ends the process at once. So must the first, where it could do nothing.
          if (cancellable) process.once('SIGINT', abort).once('SIGTERM', abort);
          // Left alone, V8 lets some 30 MB more of garbage pile up during a long export.
          setFlagsFromString('--optimize-for-size');
        },
      });
    } finally {
      setFlagsFromString('--no-optimize-for-size');
      process.off('SIGINT', abort).off('SIGTERM', abort);
    }
  }
}
