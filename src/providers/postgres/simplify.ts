import { nameKey, withKey } from '../../core/schema/common.ts';
import type { Domain, Grant, Namespace, View } from '../../core/schema/objects.ts';
import { mapSchema, type AnyObject, type Schema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import { groupBy } from '../../support/collections.ts';
import { can } from './capabilities.ts';
import type { PostgresCatalog } from './catalog.ts';
import { mapListed } from './kinds.ts';
import { plainDefault, sqlOfDefault } from './model/defaults.ts';
import { withOptions, type Owned } from './model/parts.ts';
import { allPrivileges } from './model/privileges.ts';
import { briefSequence } from './model/sequences.ts';
import { findSerials, simplifyTables } from './simplify/tables.ts';

/** Whoever applies the spec owns what the connecting role does here. */
export function simplify(catalog: PostgresCatalog): Schema {
  const publicOwner = can(catalog.server, 'closedPublicSchema') ? 'pg_database_owner' : 'postgres';
  return describe(catalog, catalog.details?.role, publicOwner);
}

/** An owner that is left out would stay as a plan has changed it. */
export function restate(catalog: PostgresCatalog): Schema {
  return describe(catalog, undefined, undefined);
}

function describe(catalog: PostgresCatalog, usualOwner: string | undefined, publicOwner: string | undefined): Schema {
  const { schema, defaultSchema } = catalog;
  const serials = findSerials(catalog);
  const routines = groupBy(schema.sqlObjects, nameKey);
  const isOverloaded = (object: SqlObject): boolean => (routines.get(nameKey(object))?.length ?? 0) > 1;
  const kept = {
    ...schema,
    sequences: schema.sequences.filter((sequence) => !serials.has(nameKey(sequence))).map(briefSequence),
    tables: simplifyTables(catalog, serials).map(exact),
    schemas: schema.schemas.map((one) => (one.name === 'public' ? withoutOwner(one, publicOwner) : one)),
    extensions: schema.extensions.map((extension) => exact(withKey(extension, 'version', undefined))),
    domains: schema.domains.map(simplifyDomain),
    views: schema.views.map(simplifyView),
    sqlObjects: schema.sqlObjects.map((object) =>
      isOverloaded(object) ? object : withKey(object, 'arguments', undefined),
    ),
    ...mapListed(schema, (objects, listed) => objects.map((one) => ({ ...one, ...listed.simplify?.(one, catalog) }))),
    grants: schema.grants?.map((grant) => simplifyGrant(grant, catalog)),
  };
  const brief = mapSchema(kept, ({ object }) => withoutOwner(object as AnyObject & Owned, usualOwner));
  const isImplied = ({ name, comment, postgres }: Namespace): boolean =>
    (name === 'public' || name === defaultSchema) && comment === undefined && !postgres;
  return { ...brief, schemas: brief.schemas.filter((one) => !isImplied(one)) };
}

/** What is left out as a default must not be taken for something that the spec does not care about. */
function exact<T extends { readonly postgres?: object }>(object: T): T {
  return withOptions(object, { exact: true });
}

function withoutOwner<T extends Owned>(object: T, usual: string | undefined): T {
  return object.postgres?.owner === usual ? withOptions(object, { owner: undefined }) : object;
}

function simplifyDomain(domain: Domain): Domain {
  const sql = sqlOfDefault(domain);
  return sql === undefined ? domain : { ...domain, default: plainDefault(sql, domain.type) };
}

/** The query names the columns, so they are listed only as far as the last one that has more to say. */
function simplifyView(view: View): View {
  const count = (view.columns ?? []).findLastIndex(({ comment, postgres }) => comment !== undefined || postgres) + 1;
  const trimmed = count > 0 ? { ...view, columns: view.columns?.slice(0, count) } : withKey(view, 'columns', undefined);
  return view.indexes?.length ? trimmed : withKey(trimmed, 'indexes', undefined);
}

function simplifyGrant({ extension: _extension, ...grant }: Grant, { server }: PostgresCatalog): Grant {
  const brief = (list: readonly string[]): readonly string[] =>
    list.length > 2 && list.length === allPrivileges(grant, server).length ? ['all'] : list;
  const { privileges, grantable } = grant;
  return { ...grant, privileges: brief(privileges), ...(grantable && { grantable: brief(grantable) }) };
}
