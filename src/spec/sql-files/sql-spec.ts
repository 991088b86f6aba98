import type { KindEntry } from '../../core/schema/kinds.ts';
import { mergeSchemas } from '../merge.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { Filter } from '../../core/schema/filter.ts';
import {
  buildSchema,
  holdsAnything,
  objectsOf,
  SELF_CONTAINED,
  withoutRows,
  type Schema,
} from '../../core/schema/schema.ts';
import { select, unmanagedWarnings } from '../../core/schema/selection.ts';
import type { Table } from '../../core/schema/table.ts';
import type { ScriptFile } from '../../core/sql/script.ts';
import { indexBy } from '../../support/collections.ts';
import { DocumentError } from '../../support/errors.ts';
import { creationSteps } from '../../providers/creation-steps.ts';
import { loadScratch } from '../../providers/registry.ts';
import { withScratch, type ScratchRequest } from '../../providers/scratch-database.ts';
import { sqlScript } from '../../providers/sql-script.ts';
import type { SpecOptions } from '../spec.ts';
import { loadSqlFiles } from './load.ts';

type Options = ScratchRequest & SpecOptions;

/** `written`, which other documents describe, with what SQL files build in a scratch database. */
export async function withSqlFiles(written: Schema, files: readonly ScriptFile[], options: Options): Promise<Schema> {
  try {
    const merged = mergeSchemas([await build(files, options), written]);
    return holdsAnything(written) ? merged : { ...merged, [SELF_CONTAINED]: true };
  } catch (error) {
    const failed = error instanceof DocumentError && error.problems.every(({ code }) => code === 'statement-failed');
    if (!failed || !holdsAnything(written)) throw error;
    // The SQL may stand on the other documents' objects, so those are built with it.
    return withHints(await build(files, options, written), written);
  }
}

function build(files: readonly ScriptFile[], options: Options, written?: Schema): Promise<Schema> {
  const { onWarning } = options;
  return withScratch(options, async (scratchDatabase) => {
    const { scratch } = scratchDatabase;
    const { server } = scratch.session;
    const ddl = written && (await sqlScript(await creationSteps(withoutRows(written), server), server));
    const { ownStrings = '' } = await loadScratch(server.provider);
    const others =
      ddl === undefined ? [] : [{ name: '<the DDL of the other documents>', text: `${ownStrings};\n${ddl}` }];
    const { warnings, heads } = await loadSqlFiles(scratch, [...others, ...files], {
      ...scratchDatabase,
      asClient: true,
    });
    const catalog = await scratch.metaStore.update();
    for (const warning of warnings) onWarning?.(warning);
    for (const message of unmanagedWarnings(catalog, new Filter())) {
      onWarning?.({ code: 'not-managed', severity: 'warning', message: `in the SQL files: ${message}` });
    }
    const built = scratch.provider.simplify({ ...catalog, schema: select(catalog.schema, new Filter()) });
    return buildSchema((entry) =>
      !entry.onlyWhenStated || written?.[entry.section] || isStated(entry, built, heads)
        ? built[entry.section]
        : undefined,
    );
  });
}

/** SQL states a kind by creating or dropping such an object. A database has grants of its own, which state nothing. */
function isStated(entry: KindEntry, built: Schema, heads: readonly string[]): boolean {
  if (entry.kind === 'grant') return heads.some((head) => /^(?:GRANT|REVOKE|ALTER DEFAULT PRIVILEGES)\b/.test(head));
  return (
    objectsOf(built, entry).length > 0 || heads.some((head) => head.startsWith(`DROP ${entry.noun.toUpperCase()} `))
  );
}

/** A database cannot hold renames, conversions or listed rows, so they are put back. */
function withHints(built: Schema, written: Schema): Schema {
  const overlay = <T extends QualifiedName>(
    found: readonly T[],
    given: readonly T[],
    hints: (given: T, found: T) => Partial<T>,
  ): T[] => {
    const byName = indexBy(given, nameKey);
    return found.map((object) => {
      // The default schema may be spelled out in a document.
      const source =
        byName.get(nameKey(object)) ??
        (object.schema === undefined ? given.find(({ name }) => name === object.name) : undefined);
      return source ? { ...object, ...hints(source, object) } : object;
    });
  };
  const tableHints = (given: Table, found: Table): Partial<Table> => ({
    renamedFrom: given.renamedFrom,
    rows: given.rows,
    columns: overlay(found.columns, given.columns, ({ renamedFrom, backfill, using, usingFrom }) => ({
      renamedFrom,
      backfill,
      using,
      usingFrom,
    })),
    indexes: overlay(found.indexes, given.indexes, ({ renamedFrom }) => ({ renamedFrom })),
  });
  return {
    ...built,
    tables: overlay(built.tables, written.tables, tableHints),
    views: overlay(built.views, written.views, ({ renamedFrom }) => ({ renamedFrom })),
    sequences: overlay(built.sequences, written.sequences, ({ renamedFrom }) => ({ renamedFrom })),
  };
}
