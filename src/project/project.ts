import type { Schema } from '../core/schema/schema.ts';
import type { Proposal } from '../executor/job.ts';
import type { DatabaseChange, DropOptions } from '../features/databases.ts';
import type { Description } from '../features/describe.ts';
import type { DrawnPlan } from '../features/drawn-schemas.ts';
import type { ChangeOptions, FleetOptions, OneOrMany } from '../features/fleets/fleet.ts';
import type { Baseline } from '../features/migrations/baseline.ts';
import type { MigrateOptions, MigrationPlan } from '../features/migrations/migrate.ts';
import type { NewMigration, NewMigrationOptions } from '../features/migrations/new-migration.ts';
import type { MigrationStatus } from '../features/migrations/status.ts';
import type { PlanOptions } from '../features/plan.ts';
import type { RunSqlOptions } from '../features/run-sql.ts';
import type { RunOptions } from '../features/run.ts';
import type { Validation } from '../features/validate.ts';
import type { UndoOptions } from '../features/undo/job.ts';
import type { Plan } from '../planner/plan.ts';
import type { ScriptOptions } from '../providers/sql-script.ts';
import type { ServerInfo } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import { CONFIG_NAME, findConfig } from './config/find.ts';
import type { InitOptions, Started } from './init.ts';
import type { InspectCall, WrittenSpec } from './inspect.ts';
import { saveOrReturn, type OutOptions } from './out-file.ts';
import type { ApplyCall, PlanCall } from './plan.ts';
import { requireFiles, Settings, type FileOptions, type Setting, type UrlOptions } from './settings.ts';

export interface ProjectOptions {
  /** Where the search for the config starts, and what a call's paths start from. Default: the current folder. */
  readonly cwd?: string;
  /** One of the config's environments. Default: TRUEUP_ENV. */
  readonly env?: string;
  /** The config's file, or false for none. Default: the nearest trueup.yaml, if there is one. */
  readonly config?: string | false;
}

/** A call with no `fleet` works on one database, or fails. */
type OneTarget = { readonly fleet?: undefined };
type SourceCall = Omit<PlanOptions & FileOptions, 'files' | 'checkData'> & Setting<'provider'>;
type RunCall = ChangeOptions<Proposal> & Pick<RunOptions, 'dryRun' | 'continueOnError' | 'rehearse'>;
type FolderCall<Result> = UrlOptions & Setting<'migrations'> & FleetOptions<Result>;
type UpOrDown = Pick<MigrateOptions, 'to' | 'count' | 'outOfOrder' | 'dryRun' | 'rehearse' | 'onDone'>;
export type MigrateCall = FolderCall<Migrated> & ChangeOptions<MigrationPlan> & UpOrDown;
type StatusCall = FolderCall<MigrationStatus[]>;
type BaselineCall = FolderCall<Baseline> & ChangeOptions<Baseline> & Pick<MigrateOptions, 'to'>;
type NewMigrationCall = UrlOptions & FileOptions & Setting<'migrations'> & NewMigrationOptions;

/** Its `pieces` are the migrations that were applied or reverted. */
export type Migrated = MigrationPlan & { readonly server: ServerInfo };

export async function openProject({ cwd, env, config }: ProjectOptions = {}): Promise<Project> {
  const bare = new Settings(undefined, cwd);
  if (config === false) return new Project(bare);
  const environment = env ?? (process.env.TRUEUP_ENV || undefined);
  const path = config === undefined ? findConfig(cwd ?? '.') : bare.path(config);
  if (path !== undefined) {
    const { readConfig } = await import('./config/read.ts');
    return new Project(new Settings(await readConfig(path, environment), cwd));
  }
  if (environment === undefined) return new Project(bare);
  throw new TrueupError('missing-config', `There is no ${CONFIG_NAME} to define the environment "${environment}".`, {
    hint: 'Run the command inside the project, or pass --config. "trueup init" writes one.',
  });
}

/**
 * A method for each command. Each takes the command's flags as options, fills in the rest from the config, and prints
 * nothing. Each imports its code when it is called, so that a command starts fast.
 */
export class Project {
  readonly settings: Settings;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  async init(options: InitOptions = {}): Promise<Started> {
    return (await import('./init.ts')).init(this.settings, options);
  }

  plan(options?: PlanCall & OneTarget): Promise<Plan>;
  plan(options: PlanCall): Promise<OneOrMany<Plan>>;
  async plan(options: PlanCall = {}): Promise<OneOrMany<Plan>> {
    return (await import('./plan.ts')).plan(this.settings, options);
  }

  apply(options?: ApplyCall & OneTarget): Promise<Plan>;
  apply(options: ApplyCall): Promise<OneOrMany<Plan>>;
  async apply(options: ApplyCall = {}): Promise<OneOrMany<Plan>> {
    return (await import('./plan.ts')).apply(this.settings, options);
  }

  /** Resolves to undefined if the database is as it was before the apply already. */
  async undo(
    folder: string,
    call: UrlOptions & ChangeOptions<Plan> & Pick<UndoOptions, 'moved'> = {},
  ): Promise<Plan | undefined> {
    const options = this.settings.merge('undo', call);
    const { changeDatabase } = await import('../features/fleets/fleet.ts');
    const { undo } = await import('../features/undo.ts');
    const path = this.settings.path(folder);
    return changeDatabase(this.settings.url(options), options, ({ session }, given) =>
      undo(session, path, { ...given, moved: call.moved }),
    );
  }

  /** The config's specs never stand in for `files` here. */
  async run(call: UrlOptions & FileOptions & RunCall): Promise<Proposal> {
    const options = this.settings.merge('run', call);
    const spec = await this.settings.loadSpec(options, requireFiles(options.files));
    const { changeDatabase } = await import('../features/fleets/fleet.ts');
    const { run } = await import('../features/run.ts');
    const url = this.settings.url(options);
    return changeDatabase(url, { ...options, create: true }, (database, given) => run(database, spec, given));
  }

  async inspect(options: InspectCall = {}): Promise<WrittenSpec> {
    return (await import('./inspect.ts')).inspect(this.settings, options);
  }

  /** A source is a URL, a spec, a SQL file, a snapshot or a folder of migrations. */
  async diff(from: string, to: string, call: SourceCall = {}): Promise<Plan> {
    const options = this.settings.merge('diff', call);
    const { openSource, refuseTwoInputs } = await import('../features/source.ts');
    const { diff } = await import('../features/diff.ts');
    refuseTwoInputs(from, to);
    const start = await openSource(this.settings.location(from), options);
    return diff(start, await openSource(this.settings.location(to), options), options);
  }

  /** What there is to draw: `source` or else the config's specs, and with `from`, the plan that leads there. */
  async diagram(call: SourceCall & { source?: string; from?: string } = {}): Promise<Schema | DrawnPlan> {
    const options = this.settings.merge('diagram', call);
    const { openSource, refuseTwoInputs } = await import('../features/source.ts');
    const { drawnPlan, drawnSchema } = await import('../features/drawn-schemas.ts');
    refuseTwoInputs(options.source, options.from);
    const source =
      options.source === undefined
        ? ({ kind: 'spec', spec: await this.settings.loadSpec(options) } as const)
        : await openSource(this.settings.location(options.source), options);
    if (options.from === undefined) return drawnSchema(source, options);
    return drawnPlan(await openSource(this.settings.location(options.from), options), source, options);
  }

  async snapshot(call: UrlOptions & OutOptions = {}): Promise<string | undefined> {
    const options = this.settings.merge('snapshot', call);
    const { withDatabase } = await import('../providers/database.ts');
    const text = await withDatabase(this.settings.url(options, 'read'), async ({ metaStore }) => {
      await metaStore.update();
      return metaStore.serialize();
    });
    return saveOrReturn(text, options);
  }

  async validate(call: FileOptions & Setting<'provider' | 'disable'> = {}): Promise<Validation> {
    const options = this.settings.merge('validate', call);
    return (await import('../features/validate.ts')).validate(this.settings.specFiles(options), options);
  }

  /** Resolves to a SQL script. */
  async render(call: FileOptions & Setting<'provider'> & ScriptOptions = {}): Promise<string> {
    const { provider, ...options } = this.settings.merge('render', call);
    if (!provider) throw new TrueupError('usage', '--provider is required.', { hint: 'See "trueup render --help".' });
    return (await import('../features/render.ts')).render(await this.settings.loadSpec(options), provider, options);
  }

  /** The operation types, or one type with its paths. */
  async describe(call: { readonly operation?: string } & Setting<'provider'> = {}): Promise<Description> {
    const { operation, provider } = this.settings.merge('describe', call);
    return (await import('../features/describe.ts')).describe(operation, provider);
  }

  async sql(call: UrlOptions & RunSqlOptions): Promise<void> {
    const options = this.settings.merge('sql', call);
    const url = this.settings.url(options, options.readOnly ? 'read' : 'change');
    return (await import('../features/run-sql.ts')).runSql(url, options);
  }

  async migrateNew(name: string, call: NewMigrationCall = {}): Promise<NewMigration> {
    const options = this.settings.merge('migrate new', call);
    const { newMigration } = await import('../features/migrations/new-migration.ts');
    const inputs = { spec: () => this.settings.loadSpec(options), url: () => this.settings.urls(options, 'read')[0] };
    return newMigration(options.migrations, name, inputs, options);
  }

  migrateUp(options?: MigrateCall & OneTarget): Promise<Migrated>;
  migrateUp(options: MigrateCall): Promise<OneOrMany<Migrated>>;
  migrateUp(options: MigrateCall = {}): Promise<OneOrMany<Migrated>> {
    return this.#migrate('up', options);
  }

  migrateDown(options?: MigrateCall & OneTarget): Promise<Migrated>;
  migrateDown(options: MigrateCall): Promise<OneOrMany<Migrated>>;
  migrateDown(options: MigrateCall = {}): Promise<OneOrMany<Migrated>> {
    return this.#migrate('down', options);
  }

  migrateStatus(options?: StatusCall & OneTarget): Promise<MigrationStatus[]>;
  migrateStatus(options: StatusCall): Promise<OneOrMany<MigrationStatus[]>>;
  async migrateStatus(call: StatusCall = {}): Promise<OneOrMany<MigrationStatus[]>> {
    const options = this.settings.merge('migrate status', call);
    const migrations = await (await import('../features/migrations/folder.ts')).readMigrations(options.migrations);
    const { readTargets } = await import('../features/fleets/fleet.ts');
    const { migrationStatus } = await import('../features/migrations/migrate.ts');
    const targets = this.settings.targets(options, 'read');
    return readTargets(targets, options, isUnsettled, (database) => migrationStatus(database, migrations));
  }

  migrateBaseline(options?: BaselineCall & OneTarget): Promise<Baseline>;
  migrateBaseline(options: BaselineCall): Promise<OneOrMany<Baseline>>;
  async migrateBaseline(call: BaselineCall = {}): Promise<OneOrMany<Baseline>> {
    const options = this.settings.merge('migrate baseline', call);
    const migrations = await (await import('../features/migrations/folder.ts')).readMigrations(options.migrations);
    const { changeTargets } = await import('../features/fleets/fleet.ts');
    const { baseline } = await import('../features/migrations/baseline.ts');
    const targets = this.settings.targets(options);
    return changeTargets(targets, options, (database, given) => baseline(database, migrations, given));
  }

  async createDatabase(options: UrlOptions & { readonly ifNotExists?: boolean } = {}): Promise<DatabaseChange> {
    return (await import('../features/databases.ts')).createDatabase(this.settings.url(options), options);
  }

  async dropDatabase(options: UrlOptions & DropOptions = {}): Promise<DatabaseChange> {
    return (await import('../features/databases.ts')).dropDatabase(this.settings.url(options), options);
  }

  async #migrate(direction: 'up' | 'down', call: MigrateCall): Promise<OneOrMany<Migrated>> {
    const options = this.settings.merge(`migrate ${direction}`, call);
    const migrations = await (await import('../features/migrations/folder.ts')).readMigrations(options.migrations);
    const { changeTargets } = await import('../features/fleets/fleet.ts');
    const { migrateUp, migrateDown } = await import('../features/migrations/migrate.ts');
    const migrate = direction === 'up' ? migrateUp : migrateDown;
    const targets = this.settings.targets(options);
    const onDone = typeof targets === 'string' ? options.onDone : undefined;
    return changeTargets(targets, { ...options, create: direction === 'up' }, async (database, given) => ({
      ...(await migrate(database, migrations, { ...given, onDone })),
      server: database.session.server,
    }));
  }
}

/** Whether any migration is pending, or in need of attention. */
export function isUnsettled(statuses: readonly MigrationStatus[]): boolean {
  return statuses.some(({ state }) => state !== 'applied');
}
