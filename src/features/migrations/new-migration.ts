import { existsSync } from 'node:fs';
import { parseAddress } from '../../core/connection/address.ts';
import type { Plan } from '../../planner/plan.ts';
import { withDatabase } from '../../providers/database.ts';
import { canMakeScratch, type ScratchRequest } from '../../providers/scratch-database.ts';
import { desiredSchema, type Spec } from '../../spec/spec.ts';
import type { PlanOptions } from '../plan.ts';
import { readMigrations } from './folder.ts';
import { generateMigration } from './generate.ts';
import { nextLabel, SQL_TEMPLATE, writeMigration } from './new-files.ts';
import { afterMigrations } from './replay.ts';

export interface NewMigrationOptions extends Omit<PlanOptions, 'checkData'>, Pick<ScratchRequest, 'provider'> {
  /** Write an empty SQL file to fill in, and read no spec. */
  readonly sql?: boolean;
}

export interface NewMigration {
  /** The files that were written. There are none if the migrations give the spec already. */
  readonly paths: readonly string[];
  readonly plan?: Plan;
  readonly warnings: readonly string[];
}

/** The spec and the database's URL are asked for only if they are needed. */
export async function newMigration(
  folder: string,
  name: string,
  inputs: { spec: () => Promise<Spec>; url: () => string },
  options: NewMigrationOptions,
): Promise<NewMigration> {
  const migrations = existsSync(folder) ? await readMigrations(folder) : [];
  const label = nextLabel(name, migrations);
  if (options.sql) return { paths: await writeMigration(folder, label, { 'up.sql': SQL_TEMPLATE }), warnings: [] };

  const spec = await inputs.spec();
  const { plan, texts, warnings } = await withScratchRequest(options, inputs.url, (request) =>
    afterMigrations(migrations, request, async (stage) => {
      const { target, session } = stage.scratch;
      const desired = await desiredSchema(spec, target, { like: request.like ?? session, devUrl: options.devUrl });
      return generateMigration(stage, desired, options);
    }),
  );
  if (texts.up === undefined) return { paths: [], warnings };
  const paths = await writeMigration(folder, label, { 'up.yaml': texts.up, 'down.yaml': texts.down });
  return { paths, plan, warnings };
}

/** The database itself is not connected to where `devUrl` names another server, or its engine needs none. */
async function withScratchRequest<T>(
  { provider, devUrl }: ScratchRequest,
  databaseUrl: () => string,
  work: (request: ScratchRequest) => Promise<T>,
): Promise<T> {
  if (await canMakeScratch({ provider, devUrl })) return work({ provider, devUrl });
  const url = databaseUrl();
  const named = { provider: parseAddress(url).provider };
  return (await canMakeScratch(named)) ? work(named) : withDatabase(url, ({ session }) => work({ like: session }));
}
