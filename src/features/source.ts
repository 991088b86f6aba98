import { existsSync } from 'node:fs';
import type { Connection } from '../core/connection/connection.ts';
import { isSnapshot, MetaStore } from '../core/connection/meta-store.ts';
import type { LoadOptions } from '../spec/load.ts';
import { loadProvider } from '../providers/registry.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { ProviderName } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import { readText } from '../support/files.ts';
import { withDatabase } from '../providers/database.ts';
import { isMigrationsFolder } from './migrations/folder.ts';
import { desiredSchema, load, type Spec, type SpecOptions } from '../spec/spec.ts';

export interface SourceOptions extends LoadOptions, SpecOptions {
  /** The engine to read specs for, where no source says. */
  readonly provider?: ProviderName;
  /** A database that SQL files and migrations are meant for. */
  readonly like?: Connection;
}

/** Anything that describes a schema. */
export type Source =
  | { readonly kind: 'database'; readonly url: string }
  | { readonly kind: 'snapshot'; readonly catalog: Catalog }
  | { readonly kind: 'migrations'; readonly folder: string }
  | { readonly kind: 'spec'; readonly spec: Spec };

/** Tells what a command-line argument names, and reads it if it is a file. It connects to nothing. */
export async function openSource(text: string, options: SourceOptions = {}): Promise<Source> {
  if (text !== '-' && !existsSync(text) && /^[a-z][\w+]+:/i.test(text)) return { kind: 'database', url: text };
  if (await isMigrationsFolder(text)) return { kind: 'migrations', folder: text };
  const content = text === '-' || /\.(?:ya?ml|xml|sql)$/i.test(text) ? '' : await readText(text).catch(() => '');
  if (isSnapshot(content)) return { kind: 'snapshot', catalog: MetaStore.parse(content, { file: text }).catalog };
  const spec = await load(text, options);
  for (const warning of spec.warnings) options.onWarning?.(warning);
  return { kind: 'spec', spec };
}

export function refuseTwoInputs(one: string | undefined, other: string | undefined): void {
  if (one !== '-' || other !== '-') return;
  throw new TrueupError('usage', 'Standard input can be only one of the two sources.', {
    hint: 'Name a file for the other.',
  });
}

/** What a server has, or had, or would have once the migrations had run. */
export async function catalogOf(source: Exclude<Source, { kind: 'spec' }>, options: SourceOptions): Promise<Catalog> {
  if (source.kind === 'snapshot') return source.catalog;
  if (source.kind === 'database') return withDatabase(source.url, ({ metaStore }) => metaStore.update());
  return (await import('./migrations/replay.ts')).catalogOfMigrations(source.folder, options);
}

export async function schemaOfSpec(spec: Spec, options: SourceOptions): Promise<Schema> {
  const provider = await engineFor(options);
  return desiredSchema(spec, (await loadProvider(provider)).target(options.like?.server ?? { provider }), options);
}

/** From the database at hand, `provider` or the scratch server. */
export async function engineFor({ like, provider, devUrl }: SourceOptions): Promise<ProviderName> {
  const known = like?.server.provider ?? provider;
  if (known) return known;
  if (devUrl !== undefined) return withDatabase(devUrl, async ({ session }) => session.server.provider);
  throw new TrueupError('missing-provider', 'Nothing says which engine this is for.', {
    hint: 'Pass --provider or --dev-url.',
  });
}
