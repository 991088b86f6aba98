import { existsSync } from 'node:fs';
import { Args, Flags } from '@oclif/core';
import { parseAddress } from '../../src/core/connection/address.ts';
import { Gate } from '../../src/executor/gate.ts';
import { TrueupError } from '../../src/support/errors.ts';
import { withDatabase } from '../../src/providers/database.ts';
import { type Migration, readMigrations } from '../../src/features/migrations/folder.ts';
import { generateMigration } from '../../src/features/migrations/generate.ts';
import { nextLabel, SQL_TEMPLATE, writeMigration } from '../../src/features/migrations/new-files.ts';
import { afterMigrations } from '../../src/features/migrations/replay.ts';
import { canMakeScratch, type ScratchRequest } from '../../src/providers/scratch-database.ts';
import { desiredSchema } from '../../src/spec/spec.ts';
import { TrueupCommand } from '../support/command.ts';
import { devUrlFlag, filesArg, filterFlags, onlineFlag, providerFlag, setFlag, urlFlag } from '../support/flags.ts';
import { migrationsFlag, migrationsFolder } from '../support/migrations.ts';
import { printPlanText } from '../support/plan-output.ts';
import { databaseUrls } from '../support/settings.ts';
import { loadSpec } from '../support/spec.ts';
import { print, warn } from '../support/terminal.ts';

export default class MigrateNew extends TrueupCommand {
  static override summary = 'Write the migration that leads from the last one to the spec.';
  static override description =
    'Runs the migrations on a scratch database, and plans from there. No other database is changed.';
  static override examples = [
    '$ trueup migrate new add_pages schema/ --url postgres://localhost/shop',
    '$ trueup migrate new add_pages schema.yaml --provider sqlite',
    '$ trueup migrate new fix_prices --sql',
  ];
  static override strict = false;
  static override args = {
    name: Args.string({ required: true, ignoreStdin: true, description: 'What it does, such as add_pages.' }),
    spec: filesArg('Files or folders, or - for standard input.'),
  };
  static override flags = {
    url: urlFlag,
    'dev-url': devUrlFlag,
    provider: providerFlag(),
    migrations: migrationsFlag,
    sql: Flags.boolean({ summary: 'Write an empty SQL file to fill in, and read no spec.' }),
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
  };

  async run(): Promise<void> {
    const { args, argv, flags } = await this.parse(MigrateNew);
    if (/\/$|\.(?:ya?ml|json|xml|sql)$/i.test(args.name) && existsSync(args.name)) {
      throw new TrueupError('usage', `${args.name} stands where the migration's name belongs.`, {
        hint: `Write it as in "trueup migrate new add_pages ${args.name}".`,
      });
    }
    const folder = migrationsFolder(flags);
    const migrations: Migration[] = existsSync(folder) ? await readMigrations(folder) : [];
    const label = nextLabel(args.name, migrations);
    const write = async (texts: Parameters<typeof writeMigration>[2]): Promise<void> => {
      for (const path of await writeMigration(folder, label, texts)) print(`Wrote ${path}`);
    };
    if (flags.sql) return write({ 'up.sql': SQL_TEMPLATE });

    const spec = await loadSpec(argv.slice(1), flags);
    const { include, exclude, schema: schemas, online, 'dev-url': devUrl } = flags;
    const { plan, texts, warnings } = await withScratchRequest(flags, (request) =>
      afterMigrations(migrations, request, async (stage) => {
        const desired = await desiredSchema(spec, stage.scratch.target, {
          like: request.like ?? stage.scratch.session,
          devUrl,
        });
        return generateMigration(stage, desired, { include, exclude, schemas, online });
      }),
    );
    if (texts.up === undefined) return print('No changes: the migrations give the spec already.');
    printPlanText(plan, new Gate());
    warnings.forEach(warn);
    await write({ 'up.yaml': texts.up, 'down.yaml': texts.down });
  }
}

type ServerFlags = Parameters<typeof databaseUrls>[0] &
  Pick<ScratchRequest, 'provider'> & { readonly 'dev-url'?: string };

/** The database itself is not connected to where `--dev-url` names another server, or its engine needs none. */
async function withScratchRequest<T>(flags: ServerFlags, work: (request: ScratchRequest) => Promise<T>): Promise<T> {
  const { provider, 'dev-url': devUrl } = flags;
  if (devUrl !== undefined || (await canMakeScratch({ provider }))) return work({ provider, devUrl });
  const [url] = databaseUrls(flags);
  const named = { provider: parseAddress(url).provider };
  return (await canMakeScratch(named)) ? work(named) : withDatabase(url, ({ session }) => work({ like: session }));
}
