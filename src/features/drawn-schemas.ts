import { schemaOf } from '../spec/load.ts';
import type { Plan } from '../planner/plan.ts';
import { loadProvider } from '../providers/registry.ts';
import { emptyCatalog, type Catalog } from '../core/schema/catalog.ts';
import { Filter } from '../core/schema/filter.ts';
import type { Schema } from '../core/schema/schema.ts';
import { select } from '../core/schema/selection.ts';
import { withDatabase } from '../providers/database.ts';
import { diff, type DiffOptions } from './diff.ts';
import { catalogOf, schemaOfSpec, type Source } from './source.ts';

/** The part of a source that the filter lets through. Only SQL files and migrations need an engine. */
export async function drawnSchema(source: Source, options: DiffOptions): Promise<Schema> {
  const { schema, catalog } = await read(source, options);
  return select(schema, new Filter(options, catalog?.defaultSchema));
}

/** A plan, with both of its ends in the engine's terms, which are those that the plan uses. */
export interface DrawnPlan {
  readonly from: Schema;
  readonly to: Schema;
  readonly plan: Plan;
}

export async function drawnPlan(from: Source, to: Source, options: DiffOptions): Promise<DrawnPlan> {
  const database = [from, to].find((source) => source.kind === 'database');
  if (database && !options.like)
    return withDatabase(database.url, ({ session }) => drawnPlan(from, to, { ...options, like: session }));
  const plan = await diff(from, to, { ...options, like: to === database ? undefined : options.like });
  const { planning } = await loadProvider(plan.server.provider);
  const settled = { ...options, provider: plan.server.provider };
  const [before, after] = [await read(from, settled), await read(to, settled)];
  const model = before.catalog ?? after.catalog ?? emptyCatalog(plan.server);
  const drawn = ({ schema, catalog }: Side): Schema =>
    select(catalog ? schema : planning.resolve(schema, model), new Filter(options, model.defaultSchema));
  return { from: drawn(before), to: drawn(after), plan };
}

interface Side {
  readonly schema: Schema;
  readonly catalog?: Catalog;
}

async function read(source: Source, options: DiffOptions): Promise<Side> {
  if (source.kind !== 'spec') {
    const catalog = await catalogOf(source, options);
    return { schema: catalog.schema, catalog };
  }
  const { documents } = source.spec;
  const needsEngine = documents.sqlFiles.length > 0 || options.provider !== undefined;
  return { schema: needsEngine ? await schemaOfSpec(source.spec, options) : schemaOf(documents) };
}
