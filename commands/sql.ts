import { setFlagsFromString } from 'node:v8';
import { Args, Flags } from '@oclif/core';
import { connect } from '../src/providers/connect.ts';
import { withLineFeeds } from '../src/support/decode-text.ts';
import { TrueupError } from '../src/support/errors.ts';
import { displayName, readText } from '../src/support/files.ts';
import { counted } from '../src/support/words.ts';
import { runSql, sqlFormats } from '../src/features/run-sql.ts';
import { TrueupCommand } from './support/command.ts';
import { repeatedFlag, urlFlag } from './support/flags.ts';
import { databaseUrl, variableValues } from './support/settings.ts';
import { note } from './support/terminal.ts';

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
    // Not the shared flag, which the config fills with the variables of specs.
    set: repeatedFlag('NAME=VALUE', 'Give a ##name::type variable its value.'),
    null: repeatedFlag('NAME', 'Make a variable NULL.'),
    format: Flags.option({ options: sqlFormats, default: 'table' as const, summary: 'How to print rows.' })(),
    header: Flags.boolean({ default: true, allowNo: true, summary: 'Start a table or CSV with the column names.' }),
    spreadsheet: Flags.boolean({
      summary: 'Write CSV for a spreadsheet: a byte-order mark, NULL as nothing, and no live formulas.',
    }),
    'read-only': Flags.boolean({ summary: 'Refuse any statement that would write.' }),
    transaction: Flags.boolean({ summary: 'Run all the statements in one transaction.' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Sql);
    const url = databaseUrl(flags);
    if (flags.spreadsheet && flags.format !== 'csv')
      throw new TrueupError('usage', '--spreadsheet needs --format csv.');
    const script = await scriptOf(args.statement, flags.file);
    const values = { ...variableValues(flags), ...Object.fromEntries((flags.null ?? []).map((name) => [name, null])) };
    const forSpreadsheet = flags.spreadsheet && { bom: true, nullAsEmpty: true, neutralizeFormulas: true };

    const connection = await connect(url, { readOnly: flags['read-only'] });
    connection.on('event', (event) => event.kind === 'notice' && note(event.message));
    // A second signal finds no listener, and ends the process at once. So must the first, where it could do nothing.
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    if (connection.supports('cancellation')) process.once('SIGINT', abort).once('SIGTERM', abort);
    // Left alone, V8 lets some 30 MB more of garbage pile up during a long export.
    setFlagsFromString('--optimize-for-size');
    try {
      await runSql(connection, script, {
        values,
        output: process.stdout,
        export: { format: flags.format, header: flags.header, ...forSpreadsheet },
        transaction: flags.transaction,
        signal: stop.signal,
        onCount: (rows) => note(`${counted(rows, 'row')} affected.`),
      });
    } finally {
      setFlagsFromString('--no-optimize-for-size');
      process.off('SIGINT', abort).off('SIGTERM', abort);
      await connection.close();
    }
  }
}

async function scriptOf(
  statement: string | undefined,
  file: string | undefined,
): Promise<{ text: string; file?: string }> {
  if (statement !== undefined && file !== undefined)
    throw new TrueupError('usage', 'Give a statement or --file, not both.');
  if (statement !== undefined && /^\S+\.sql$/i.test(statement))
    throw new TrueupError('usage', `${statement} is a file's name, not SQL.`, { hint: `Pass --file ${statement}.` });
  if (statement !== undefined && statement !== '-') return { text: statement };
  if (statement === undefined && file === undefined && process.stdin.isTTY) {
    throw new TrueupError('usage', 'No SQL was given.', {
      hint: 'Give a statement, name a file with --file, or pipe it in.',
    });
  }
  return { text: withLineFeeds(await readText(file ?? '-')), file: displayName(file ?? '-') };
}
