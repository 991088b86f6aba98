import { mergeSchemas } from '../../documents/merge.ts';
import { Filter } from '../../schema/filter.ts';
import type { Schema } from '../../schema/schema.ts';
import { select, unmanagedWarnings } from '../../schema/selection.ts';
import type { ScriptFile } from '../../sql/script.ts';
import { withScratch, type ScratchRequest } from '../scratch.ts';
import type { SpecOptions } from '../spec.ts';
import { loadSqlFiles } from './load.ts';

/** `written`, which other documents describe, with what SQL files build in a scratch database. */
export function withSqlFiles(
  written: Schema,
  files: readonly ScriptFile[],
  options: ScratchRequest & SpecOptions,
): Promise<Schema> {
  const { like, onWarning } = options;
  const database = like && 'database' in like.address ? like.address.database : undefined;
  return withScratch(options, async (scratch, signal) => {
    const { warnings, hasGrants } = await loadSqlFiles(scratch, files, { signal, database });
    const catalog = await scratch.metaStore.update();
    for (const warning of warnings) onWarning?.(warning);
    for (const message of unmanagedWarnings(catalog, new Filter())) {
      onWarning?.({ code: 'not-managed', severity: 'warning', message: `in the SQL files: ${message}` });
    }
    const built = scratch.provider.simplify({ ...catalog, schema: select(catalog.schema, new Filter()) });
    return mergeSchemas([hasGrants ? built : { ...built, grants: undefined }, written]);
  });
}
