import { literal } from '../syntax.ts';

/** The first OID that is not the system's own. */
export const firstUserOid = 16384;

/** Makes the server print the same text whatever the session's settings are, with only the default schema implied. */
export const printingSettings = `SELECT
  pg_catalog.set_config('search_path', COALESCE(pg_catalog.quote_ident(pg_catalog.current_schema()) || ', ', '') || 'pg_temp', true),
  pg_catalog.set_config('TimeZone', 'UTC', true), pg_catalog.set_config('IntervalStyle', 'postgres', true),
  pg_catalog.set_config('extra_float_digits', '1', true), pg_catalog.set_config('bytea_output', 'hex', true),
  pg_catalog.set_config('DateStyle', 'ISO', true), pg_catalog.set_config('standard_conforming_strings', 'on', true),
  pg_catalog.set_config('quote_all_identifiers', 'off', true), pg_catalog.set_config('jit', 'off', true)`;

export const notSystemSchema = `nspname !~ '^pg_' AND nspname <> 'information_schema'`;

/** Tells the queries that follow it in a transaction which schemas to read. With no names, that is all of the user's. */
export function choosingSchemas(names: readonly string[] | undefined): string {
  const chosen = names ? `nspname = ANY (ARRAY[${names.map(literal).join(', ')}]::text[])` : 'true';
  return `SELECT set_config('trueup.schemas', ARRAY(SELECT oid FROM pg_namespace WHERE ${notSystemSchema} AND ${chosen})::text, true)`;
}

export const userSchemas = `(SELECT unnest(current_setting('trueup.schemas')::oid[]))`;

/** Printing a part of a relation locks the relation, so those of other schemas must not be touched. */
export const userRelations = `(SELECT oid FROM pg_class WHERE relnamespace IN ${userSchemas})`;

/** True of a row of the catalog that the user made: no extension's member, and no by-product of another object. */
export function isUsers(catalog: string, alias: string, namespace?: string): string {
  const kinds = catalog === 'pg_class' ? `'e'` : `'e', 'i'`;
  return `${alias}.oid >= ${firstUserOid} ${namespace ? `AND ${alias}.${namespace} IN ${userSchemas}` : ''}
    AND ${alias}.oid NOT IN (SELECT objid FROM pg_depend
      WHERE classid = '${catalog}'::regclass AND objid >= ${firstUserOid} AND deptype IN (${kinds}))`;
}

/** SQL for an object's name, with its schema only where the search path would not find it. `prefix` starts its columns. */
export function visibleName(catalog: string, prefix: string, oid: string): string {
  const isVisible = catalog === 'pg_proc' ? 'pg_function_is_visible' : `${catalog}_is_visible`;
  return `(SELECT CASE WHEN ${isVisible}(oid) THEN '' ELSE ${prefix}namespace::regnamespace || '.' END
    || quote_ident(${prefix}name) FROM ${catalog} WHERE oid = ${oid})`;
}

export const collationName = (oid: string): string => visibleName('pg_collation', 'coll', oid);

/** SQL for the name of a role, where 0 stands for everyone. */
export const roleName = (oid: string): string =>
  `CASE ${oid} WHEN 0 THEN 'public' ELSE pg_get_userbyid(${oid})::text END`;

/** SQL for the entries of an access control list, as JSON. NULL if it has none. */
export const aclEntries = (acl: string): string =>
  `CASE WHEN cardinality(${acl}) > 0 THEN (SELECT json_agg(json_build_array(${roleName('grantee')}, lower(privilege_type),
    is_grantable, pg_get_userbyid(grantor))) FROM aclexplode(${acl})) END`;
