import type { Session } from '../../core/connection/session.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { readDependencies } from './catalog/dependencies.ts';
import { readGrants } from './catalog/grants.ts';
import { memberQueries, readMembers, type MemberRows } from './catalog/members.ts';
import { objectQueries, type ObjectRows } from './catalog/object-queries.ts';
import { readExtensions, readNamespaces, readListed, readSqlObjects, readTypes } from './catalog/objects.ts';
import { Reading } from './catalog/reading.ts';
import { relationQueries, type RelationRows } from './catalog/relation-queries.ts';
import { readRelations } from './catalog/relations.ts';
import { choosingSchemas, printingSettings } from './catalog/sql.ts';
import { surroundingsQuery, type Details, type SurroundingsRow } from './catalog/surroundings.ts';
import { readUnmanaged } from './catalog/unmanaged.ts';
import { listsOf, partOfEach, type ListedKind } from './kinds.ts';
import type { KindRow } from './kinds/kind.ts';

export type { Details };
export type PostgresCatalog = Catalog<Details>;

type Rows = RelationRows & ObjectRows & MemberRows & Record<ListedKind, readonly KindRow[]>;

/** One round trip. The settings that it makes are undone with the transaction or savepoint around them. */
export async function readCatalog(
  session: Session,
  scope?: { readonly schemas: readonly string[] },
): Promise<PostgresCatalog> {
  const { server } = session;
  const queries = Object.entries({
    ...relationQueries(server),
    ...objectQueries(server),
    ...memberQueries,
    ...partOfEach('query'),
  });
  const [opening, closing] = session.inTransaction
    ? ['SAVEPOINT trueup_catalog', 'ROLLBACK TO trueup_catalog; RELEASE trueup_catalog']
    : ['BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', 'ROLLBACK'];
  const statements = [
    opening,
    surroundingsQuery,
    printingSettings,
    choosingSchemas(scope?.schemas),
    ...queries.map(([, sql]) => sql),
    closing,
  ];
  const [, [surroundings] = [], , , ...results] = await session.queryAll(statements).catch(async (error: unknown) => {
    await session.run(closing).catch(() => {});
    throw error;
  });
  const rows = Object.fromEntries(queries.map(([name], index) => [name, results[index]])) as unknown as Rows;
  return assemble(server, surroundings as unknown as SurroundingsRow, rows);
}

function assemble(server: ServerInfo, surroundings: SurroundingsRow, rows: Rows): PostgresCatalog {
  const { database, defaultSchema, ...details } = surroundings;
  const reading = new Reading(server, defaultSchema ?? undefined, rows);
  const { tables, views, sequences, sizes, attributes } = readRelations(rows, reading);
  const { grants: memberGrants, ...members } = readMembers(rows, reading);
  const schema: Schema = {
    schemas: readNamespaces(rows, reading),
    extensions: readExtensions(rows, reading),
    ...readTypes(rows, attributes, reading),
    sequences,
    tables,
    views,
    sqlObjects: readSqlObjects(rows, reading),
    ...listsOf((listed) => readListed(listed, rows[listed.kind], reading)),
    // Grants come last, since they are on the objects that have been read.
    grants: [...readGrants(rows, reading), ...memberGrants],
  };
  const { dependencies, ...others } = readDependencies(rows, reading);
  return {
    server,
    database,
    defaultSchema: reading.defaultSchema,
    schema,
    dependencies,
    ...readUnmanaged(rows, others, reading),
    sizes,
    details: {
      ...details,
      ...members,
      invalidIndexes: reading.invalidIndexes,
      extensionComments: Object.fromEntries(
        rows.extensions.map(({ name, usualComment }) => [name, usualComment ?? '']),
      ),
    },
  };
}
