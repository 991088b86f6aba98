import type { SqlObjectKind } from '../../../core/schema/sql-object.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { can } from '../capabilities.ts';
import { isGlobal } from '../syntax/statements.ts';
import { rangeDefinition, sources, type Source } from './definitions.ts';
import {
  aclEntries,
  collationName,
  firstUserOid,
  isUsers,
  notSystemSchema,
  userRelations,
  userSchemas,
} from './sql.ts';

/** Where the server keeps an object: the name of a catalog, a row's OID, and a column's number or 0. */
export interface Address {
  readonly catalog: string;
  readonly oid: number;
  readonly number: number;
}

interface Named {
  readonly oid: number;
  readonly namespace: number;
  readonly name: string;
  readonly owner: string;
}

export interface TypeRow extends Named {
  readonly kind: 'e' | 'd' | 'c' | 'r';
  readonly relation: number;
  readonly labels: string[];
  readonly base: string;
  readonly notNull: boolean;
  readonly default: string | null;
  readonly collation: string | null;
  readonly range: string | null;
}

export interface SqlObjectRow extends Omit<Named, 'owner'> {
  readonly kind: SqlObjectKind;
  readonly catalog: string;
  readonly owner: string | null;
  readonly relation: number;
  readonly argumentTypes: string[] | null;
  readonly sql: string | null;
  readonly firing: string | null;
  readonly statistics: string | null;
}

export interface AclRow extends Address {
  readonly owner: string;
  /** For default privileges, the code of the kind of object. `oid` is then the schema's, or 0. */
  readonly defaultOn: string | null;
  readonly entries: [to: string, privilege: string, grantable: boolean, grantor: string][] | null;
}

export interface ObjectRows {
  readonly namespaces: readonly (Omit<Named, 'namespace'> & { readonly managed: boolean })[];
  readonly extensions: readonly (Omit<Named, 'owner'> & {
    readonly version: string;
    readonly usualComment: string | null;
    readonly requires: string[];
  })[];
  readonly types: readonly TypeRow[];
  readonly sqlObjects: readonly SqlObjectRow[];
  /** Partitions' copies of a trigger, where they do not fire as that does. */
  readonly firings: readonly { readonly trigger: number; readonly relation: number; readonly firing: string }[];
  readonly comments: readonly (Address & { readonly text: string })[];
  readonly acls: readonly AclRow[];
  readonly dependencies: readonly (Address & {
    readonly kind: string;
    readonly onCatalog: string;
    readonly onOid: number;
    readonly onNumber: number;
    /** The kind and the name of a dependant that is in a schema which is not read, or belongs to an extension. */
    readonly outsider: [kind: string, label: string, schema: string] | null;
  })[];
  readonly others: readonly (Address & {
    readonly kind: string;
    readonly label: string;
    readonly schema: string | null;
    readonly name: string | null;
    readonly isAttribute: boolean;
  })[];
  /** Attributes of what the server makes by itself, each with an object that it is made along with. */
  readonly unread: readonly (Address & {
    readonly kind: string;
    readonly label: string;
    readonly schema: string | null;
  })[];
  readonly subscribed: readonly { readonly subscription: string; readonly relation: number }[];
}

const managedRelations = `(SELECT oid FROM pg_class c WHERE relkind <> 'f' AND ${isUsers('pg_class', 'c', 'relnamespace')})`;

/** Over a row of pg_depend. A temporary view is another session's, and gone with it. */
const outsider = `CASE WHEN refclassid = 'pg_class'::regclass AND deptype IN ('n', 'a') THEN CASE
  WHEN classid = 'pg_class'::regclass AND objid NOT IN ${managedRelations} THEN ${described('classid', 'objid')}
  WHEN classid = 'pg_rewrite'::regclass THEN (SELECT ${described("'pg_class'::regclass", 'ev_class')}
    FROM pg_rewrite WHERE oid = objid AND ev_class NOT IN ${managedRelations})
  WHEN classid = 'pg_statistic_ext'::regclass THEN (SELECT ${described('classid', 'objid')}
    FROM pg_statistic_ext WHERE oid = objid AND stxnamespace NOT IN ${userSchemas}) END END`;

function described(catalog: string, oid: string): string {
  return `(SELECT json_build_array(type, identity, (parse_ident(schema))[1]) FROM pg_identify_object(${catalog}, ${oid}, 0)
    WHERE schema !~ '^pg_')`;
}

export function objectQueries(server: ServerInfo): Record<keyof ObjectRows, string> {
  return {
    namespaces: `SELECT n.oid, nspname AS name, pg_get_userbyid(nspowner) AS owner,
        nspname = 'public' OR ${notSystemSchema} AND ${isUsers('pg_namespace', 'n')} AS managed FROM pg_namespace n ORDER BY nspname`,

    extensions: `SELECT e.oid, extnamespace AS namespace, extname AS name, extversion AS version,
        (SELECT comment FROM pg_available_extensions WHERE name = extname) AS "usualComment",
        ARRAY(SELECT r.extname FROM pg_depend JOIN pg_extension r ON refclassid = r.tableoid AND refobjid = r.oid
          WHERE classid = e.tableoid AND objid = e.oid AND r.oid >= ${firstUserOid} ORDER BY 1) AS requires
      FROM pg_extension e WHERE e.oid >= ${firstUserOid} AND extname <> 'plpgsql' ORDER BY extname`,

    types: `SELECT t.oid, typnamespace AS namespace, typname AS name, pg_get_userbyid(typowner) AS owner, typtype AS kind,
        typrelid AS relation, format_type(typbasetype, typtypmod) AS base, typnotnull AS "notNull",
        ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels,
        pg_get_expr(typdefaultbin, 0) AS default,
        CASE WHEN typcollation <> (SELECT typcollation FROM pg_type WHERE oid = t.typbasetype)
          THEN ${collationName('t.typcollation')} END AS collation,
        (SELECT ${rangeDefinition(server)} FROM pg_range WHERE rngtypid = t.oid) AS range
      FROM pg_type t WHERE typtype IN ('e', 'd', 'c', 'r') AND ${isUsers('pg_type', 't', 'typnamespace')}`,

    sqlObjects: Object.entries(sources(server))
      .map(([kind, source]) => sqlObjectQuery(kind as SqlObjectKind, source))
      .join('\nUNION ALL '),

    firings: `WITH RECURSIVE copies (oid, trigger, usual, relation, firing) AS (
        SELECT oid, oid, tgenabled, tgrelid, tgenabled FROM pg_trigger WHERE NOT tgisinternal AND tgparentid = 0
        UNION ALL SELECT t.oid, trigger, usual, tgrelid, tgenabled FROM pg_trigger t JOIN copies ON tgparentid = copies.oid
      ) SELECT trigger, relation, firing::text FROM copies WHERE firing <> usual ORDER BY relation::regclass::text COLLATE "C"`,

    comments: `SELECT classoid::regclass::text AS catalog, objoid AS oid, objsubid AS number, description AS text
      FROM pg_description WHERE objoid >= ${firstUserOid} OR classoid = 'pg_namespace'::regclass`,

    acls: `SELECT catalog, oid, number, pg_get_userbyid(owner) AS owner, "defaultOn",
        ${aclEntries('acl')} AS entries
      FROM (SELECT 'pg_class' AS catalog, oid, 0 AS number, relowner AS owner, NULL AS "defaultOn", relacl AS acl FROM pg_class
        UNION ALL SELECT 'pg_class', attrelid, attnum, relowner, NULL, attacl
          FROM pg_attribute JOIN pg_class c ON c.oid = attrelid WHERE NOT attisdropped
        UNION ALL SELECT 'pg_proc', oid, 0, proowner, NULL, proacl FROM pg_proc
        UNION ALL SELECT 'pg_type', oid, 0, typowner, NULL, typacl FROM pg_type
        UNION ALL SELECT 'pg_namespace', oid, 0, nspowner, NULL, COALESCE(nspacl, acldefault('n', nspowner))
          FROM pg_namespace
        UNION ALL SELECT 'pg_default_acl', defaclnamespace, 0, defaclrole, defaclobjtype::text, defaclacl FROM pg_default_acl
      ) acls WHERE acl IS NOT NULL AND (oid >= ${firstUserOid} OR catalog IN ('pg_namespace', 'pg_default_acl'))`,

    // What a table's parts need of the table's own columns follows from the model.
    dependencies: `SELECT classid::regclass::text AS catalog, objid AS oid, objsubid AS number, deptype AS kind,
        refclassid::regclass::text AS "onCatalog", refobjid AS "onOid", refobjsubid AS "onNumber", ${outsider} AS outsider
      FROM pg_depend WHERE objid >= ${firstUserOid} AND refobjid >= ${firstUserOid} AND deptype IN ('n', 'a', 'i', 'e', 'x')
        AND (refclassid <> 'pg_class'::regclass OR refobjid IN ${userRelations})
        AND (refclassid <> 'pg_namespace'::regclass OR refobjid IN ${userSchemas})
        AND (refclassid <> 'pg_type'::regclass
          OR refobjid NOT IN (SELECT reltype FROM pg_class WHERE relnamespace NOT IN ${userSchemas}))
        AND NOT (refclassid = 'pg_class'::regclass AND (classid = 'pg_constraint'::regclass AND (deptype = 'a' OR refobjsubid > 0)
          OR classid IN ('pg_class'::regclass, 'pg_attrdef'::regclass) AND deptype IN ('a', 'i') AND objsubid = 0
            AND objid NOT IN (SELECT inhrelid FROM pg_inherits WHERE inhrelid NOT IN ${managedRelations})))
        AND NOT (refclassid = 'pg_constraint'::regclass AND deptype = 'i')`,

    others: othersQuery(server),

    unread: unreadQuery,

    // On version 13, only a superuser may read the OIDs in pg_subscription.
    subscribed: `SELECT DISTINCT subname AS subscription, srrelid AS relation
      FROM pg_subscription_rel JOIN pg_stat_subscription ON subid = srsubid`,
  };
}

function sqlObjectQuery(kind: SqlObjectKind, source: Source): string {
  const { catalog, prefix, table, argumentTypes } = source;
  const namespace = table || isGlobal(kind) ? undefined : `${prefix}namespace`;
  const owner = table || kind === 'cast' ? 'NULL' : `pg_get_userbyid(${prefix}owner)::text`;
  const types = `ARRAY(SELECT CASE t WHEN 0 THEN 'NONE' ELSE format_type(t, NULL) END FROM unnest(${argumentTypes}) t)`;
  return `SELECT '${kind}' AS kind, '${catalog}' AS catalog, o.oid, ${namespace ?? '0::oid'} AS namespace,
      ${kind === 'cast' ? `''` : `${prefix}name::text`} AS name, ${owner} AS owner, ${table ?? '0::oid'} AS relation,
      ${argumentTypes ? types : 'NULL::text[]'} AS "argumentTypes", ${source.definition} AS sql,
      ${source.firing ?? 'NULL'}::text AS firing, ${source.statistics ?? 'NULL'}::text AS statistics
    FROM ${catalog} o WHERE ${source.where ?? 'true'} AND ${isUsers(catalog, 'o', namespace)}
      ${table ? `AND ${table} IN ${userRelations}` : ''}`;
}

/**
 * Comments and privileges on row types, multiranges, constructors, system columns and the copies that a child table has
 * of a constraint or a trigger, and a foreign key's triggers that fire in replication.
 */
const unreadQuery = `WITH RECURSIVE attributes (class, oid, number, attribute) AS (
    SELECT classoid, objoid, objsubid, 'comment on the' FROM pg_description WHERE objoid >= ${firstUserOid}
      AND classoid IN ('pg_type'::regclass, 'pg_proc'::regclass, 'pg_rewrite'::regclass, 'pg_trigger'::regclass, 'pg_constraint'::regclass)
    UNION ALL SELECT tableoid, oid, 0, 'grant on the' FROM pg_type WHERE oid >= ${firstUserOid} AND typacl IS NOT NULL
      AND (typtype = 'm' OR typrelid IN (SELECT oid FROM pg_class WHERE relkind <> 'c'))
      AND NOT (typacl @> acldefault('T', typowner) AND typacl <@ acldefault('T', typowner))
    UNION ALL SELECT 'pg_class'::regclass, attrelid, attnum, 'grant on the' FROM pg_attribute
      WHERE attrelid >= ${firstUserOid} AND attnum < 0 AND attacl IS NOT NULL
    UNION ALL SELECT DISTINCT 'pg_constraint'::regclass, tgconstraint, -1, 'firing mode of the' FROM pg_trigger
      WHERE tgisinternal AND tgenabled IN ('R', 'A') AND tgconstraint <> 0 AND tgparentid = 0
  ), holders (class, oid, number, attribute, holder_class, holder) AS (
    SELECT *, class, oid FROM attributes
    UNION SELECT class, oid, number, attribute, above.* FROM holders, LATERAL (
      SELECT refclassid, refobjid FROM pg_depend WHERE (classid, objid) = (holder_class, holder) AND number = 0 AND deptype IN ('i', 'P', 'S')
      UNION ALL SELECT k.tableoid, source FROM pg_constraint k JOIN pg_inherits ON inhrelid = k.conrelid,
        LATERAL (SELECT p.oid FROM pg_constraint p WHERE p.conrelid = inhparent AND p.conname = k.conname) parent (source)
      WHERE (k.tableoid, k.oid) = (holder_class, holder) AND k.contype = 'c' AND NOT k.conislocal
      UNION ALL SELECT 'pg_class'::regclass, conrelid FROM pg_constraint k
      WHERE (k.tableoid, k.oid) = (holder_class, holder) AND k.contype = 'c' AND NOT k.conislocal
    ) above
  )
  SELECT holder_class::regclass::text AS catalog, holder AS oid, 0 AS number, attribute || ' ' || type AS kind, identity AS label,
    (parse_ident(schema))[1] AS schema
  FROM holders, pg_identify_object(class, oid, CASE class WHEN 'pg_class'::regclass THEN number ELSE 0 END)
  WHERE ((holder_class, holder) <> (class, oid) OR number < 0)
    AND NOT EXISTS (SELECT FROM pg_constraint k WHERE (k.tableoid, k.oid) = (class, holders.oid) AND number = 0
      AND contype IN ('p', 'u', 'x'))`;

const otherCatalogs: readonly (readonly [catalog: string, namespace?: string, where?: string])[] = [
  ['pg_class', 'relnamespace', `relkind = 'f'`],
  ['pg_type', 'typnamespace', `typtype IN ('b', 'p')`],
  ['pg_ts_config', 'cfgnamespace'],
  ['pg_ts_dict', 'dictnamespace'],
  ['pg_ts_parser', 'prsnamespace'],
  ['pg_ts_template', 'tmplnamespace'],
  ['pg_opclass', 'opcnamespace'],
  ['pg_opfamily', 'opfnamespace'],
  ['pg_conversion', 'connamespace'],
  ['pg_foreign_data_wrapper'],
  ['pg_foreign_server'],
  ['pg_language'],
  ['pg_am'],
  ['pg_transform'],
];

/** Objects outside the model, and attributes of managed ones that it has no place for. */
function othersQuery(server: ServerInfo): string {
  const objects = otherCatalogs.map(
    ([catalog, namespace, where = 'true']) =>
      `SELECT '${catalog}'::regclass::oid, o.oid, 0, NULL::text FROM ${catalog} o WHERE ${where} AND ${isUsers(catalog, 'o', namespace)}`,
  );
  const attributes = [
    `SELECT classoid, objoid, objsubid, 'security label on the' FROM pg_seclabel WHERE objoid >= ${firstUserOid}`,
    `SELECT 'pg_constraint'::regclass, tgconstraint, 0, 'disabled state of the' FROM pg_trigger
      WHERE tgisinternal AND tgenabled = 'D' AND tgconstraint <> 0 GROUP BY tgconstraint`,
    ...(can(server, 'namedNotNull')
      ? [
          `SELECT classoid, objoid, 0, 'comment on the' FROM pg_description JOIN pg_constraint k
          ON classoid = k.tableoid AND objoid = k.oid AND contype = 'n' AND connamespace IN ${userSchemas}`,
        ]
      : []),
  ];
  return `SELECT class::regclass::text AS catalog, oid, number, concat_ws(' ', attribute, type) AS kind, identity AS label,
      (parse_ident(schema))[1] AS schema, (parse_ident(name))[1] AS name, attribute IS NOT NULL AS "isAttribute"
    FROM (${[...objects, ...attributes].join('\nUNION ALL ')}) others (class, oid, number, attribute),
      pg_identify_object(class, oid, number) WHERE identity IS NOT NULL
    UNION ALL SELECT 'pg_subscription', 0, 0, 'subscription', subname, NULL, subname, false FROM pg_subscription
      WHERE subdbid = (SELECT oid FROM pg_database WHERE datname = current_database())`;
}
