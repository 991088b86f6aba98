import type { Plan } from '../planner/plan.ts';
import { loadProvider } from '../providers/registry.ts';
import { emptyCatalog, type Catalog } from '../core/schema/catalog.ts';
import { Filter } from '../core/schema/filter.ts';
import { Renames } from '../core/schema/renames.ts';
import { emptySchema, type Schema } from '../core/schema/schema.ts';
import { engineOf } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import { applySchema } from './apply.ts';
import { withDatabase, type Database } from '../providers/database.ts';
import { refuseIncomplete } from './hidden.ts';
import { readMigrations } from './migrations/folder.ts';
import { afterMigrations } from './migrations/replay.ts';
import { previewSchema, type PlanOptions } from './plan.ts';
import { planWithRows } from '../planner/reference-data/plan-rows.ts';
import { canMakeScratch, withScratch } from '../providers/scratch-database.ts';
import { catalogOf, engineFor, schemaOfSpec, type Source, type SourceOptions } from './source.ts';

export type DiffOptions = PlanOptions & SourceOptions;

/** The plan that leads from one source to another. A server judges texts wherever one is at hand. */
export async function diff(from: Source, to: Source, options: DiffOptions = {}): Promise<Plan> {
  if (from.kind === 'database') {
    return withDatabase(from.url, (database) => planOn(database, to, { ...options, like: database.session }), options);
  }
  if (to.kind === 'database' && !options.like) {
    return withDatabase(to.url, async ({ session, metaStore }) => {
      const read: Source = { kind: 'snapshot', catalog: await metaStore.update() };
      return diff(from, read, { ...options, like: session });
    });
  }
  const [known] = [from, to].flatMap((source) => (source.kind === 'snapshot' ? [source.catalog] : []));
  const provider = known?.server.provider ?? (await engineFor(options));
  const settled = { ...options, provider };
  if (from.kind === 'snapshot') return planOffline(from.catalog, to, settled);
  if (from.kind === 'migrations') {
    return afterMigrations(await readMigrations(from.folder), settled, ({ scratch }) => planOn(scratch, to, settled));
  }

  const start = await schemaOfSpec(from.spec, settled);
  // Only SQL files, which cannot do without, put a scratch database on a server that was not offered for it.
  const scratchRequest = {
    provider,
    devUrl: options.devUrl,
    like: from.spec.documents.sqlFiles.length > 0 ? options.like : undefined,
  };
  if (!(await canMakeScratch(scratchRequest)))
    return planOffline(await imagined(start, known ?? emptyCatalog({ provider })), to, settled);
  return withScratch(scratchRequest, async ({ scratch, signal }) => {
    await applySchema(scratch, start, { signal, allow: ['data-loss'] });
    return planOn(scratch, to, settled);
  });
}

async function planOn(database: Database, to: Source, options: DiffOptions): Promise<Plan> {
  return previewSchema(database, await goalOf(to, { ...options, provider: database.session.server.provider }), options);
}

async function planOffline(catalog: Catalog, to: Source, options: DiffOptions): Promise<Plan> {
  const provider = await loadProvider(catalog.server.provider);
  const desired = await goalOf(to, options);
  return planWithRows(provider, {
    desired,
    catalog,
    target: provider.target(catalog.server),
    isWritten: true,
    online: options.online,
    filter: options,
  });
}

async function goalOf(source: Source, options: DiffOptions): Promise<Schema> {
  if (source.kind === 'spec') return schemaOfSpec(source.spec, options);
  const catalog = await catalogOf(source, options);
  const [own, other] = [await engineFor(options), catalog.server.provider];
  if (engineOf(own) !== engineOf(other)) {
    throw new TrueupError('wrong-engine', `One side is ${own} and the other is ${other}.`, {
      hint: 'Compare two schemas of one engine.',
    });
  }
  if (source.kind !== 'migrations') {
    refuseIncomplete(catalog, new Filter(options, catalog.defaultSchema));
    return catalog.schema;
  }
  // Who owns a scratch database's objects says nothing of the migrations.
  return (await loadProvider(other)).simplify(catalog);
}

/** The catalog that a database built from `schema` would have, as far as that can be told with no server. */
async function imagined(schema: Schema, model: Catalog): Promise<Catalog> {
  const provider = await loadProvider(model.server.provider);
  const { planning } = provider;
  const catalog = { ...model, schema: emptySchema, dependencies: [], unmanaged: [], sizes: [] };
  const sides = { desired: planning.resolve(schema, catalog), live: emptySchema };
  const { desired } = await planning.reconcile(sides, {
    catalog,
    renames: new Renames(),
    spec: schema,
    filter: new Filter(),
  });
  const dependencies = planning
    .decompose(desired, 'desired', catalog)
    .flatMap(({ id, dependsOn = [] }) => dependsOn.map((other) => [id, other] as const));
  return { ...catalog, schema: desired, dependencies };
}
