import type { ServerInfo } from '../../../support/engines.ts';
import { can } from '../capabilities.ts';
import { collationName, firstUserOid, isUsers, userRelations, userSchemas } from './sql.ts';

export interface RelationRow {
  readonly oid: number;
  readonly namespace: number;
  readonly name: string;
  readonly kind: 'r' | 'p' | 'v' | 'm' | 'S' | 'c';
  readonly owner: string;
  readonly unlogged: boolean;
  readonly options: string[] | null;
  readonly toastOptions: string[] | null;
  readonly tablespace: string | null;
  readonly accessMethod: string | null;
  readonly rowSecurity: boolean;
  readonly forceRowSecurity: boolean;
  readonly replicaIdentity: string;
  readonly partitionBy: string | null;
  readonly bound: string | null;
  readonly parents: string[] | null;
  readonly ofType: string | null;
  readonly query: string | null;
  readonly rows: number;
  readonly bytes: number;
}

export interface AttributeRow {
  readonly relation: number;
  readonly number: number;
  readonly name: string;
  readonly type: string;
  readonly notNull: boolean;
  readonly expression: string | null;
  readonly defaultOid: number | null;
  readonly collation: string | null;
  /** What few columns have. */
  readonly rare: {
    readonly identity: string;
    readonly generated: string;
    readonly local: boolean;
    readonly storage: string | null;
    readonly compression: string;
    readonly statistics: number | null;
    readonly options: string[] | null;
  } | null;
}

export interface ConstraintRow {
  readonly oid: number;
  readonly relation: number;
  readonly domain: number;
  readonly name: string;
  readonly kind: string;
  readonly index: number;
  readonly columns: number[] | null;
  readonly referenced: number;
  readonly referencedName: [namespace: string, table: string, ...columns: string[]] | null;
  /** The codes of ON UPDATE, ON DELETE and MATCH. */
  readonly actions: string;
  readonly onDeleteColumns: number[] | null;
  readonly deferrable: 'immediate' | 'deferred' | null;
  readonly validated: boolean;
  readonly enforced: boolean;
  readonly period: boolean;
  readonly noInherit: boolean;
  readonly inherited: boolean;
  readonly sql: string | null;
}

export interface IndexRow {
  readonly oid: number;
  readonly relation: number;
  readonly name: string;
  readonly sql: string | null;
  readonly unique: boolean;
  readonly valid: boolean;
  readonly cluster: boolean;
  readonly replicaIdentity: boolean;
  readonly nullsNotDistinct: boolean;
  readonly options: string[] | null;
  readonly tablespace: string | null;
  readonly attachedTo: string | null;
  readonly statistics: Record<string, string> | null;
}

export interface SequenceRow extends Readonly<
  Record<'type' | 'start' | 'increment' | 'min' | 'max' | 'cache', string>
> {
  readonly oid: number;
  readonly cycle: boolean;
  readonly relation: number | null;
  readonly number: number | null;
  readonly identity: boolean | null;
}

export interface RelationRows {
  readonly relations: readonly RelationRow[];
  readonly attributes: readonly AttributeRow[];
  readonly constraints: readonly ConstraintRow[];
  readonly indexes: readonly IndexRow[];
  readonly sequences: readonly SequenceRow[];
}

const tablespace = `CASE WHEN c.reltablespace <> 0 THEN (SELECT spcname FROM pg_tablespace WHERE oid = c.reltablespace) END`;
/** PostgreSQL 18.7 stamps each column with `pg_attver`. The server rewrites it by itself, and RESET leaves it there. */
const attributeOptions = `CASE WHEN attoptions IS NOT NULL
  THEN (SELECT array_agg(entry) FROM unnest(attoptions) entry WHERE NOT starts_with(entry, 'pg_attver=')) END`;
const ofUsers = isUsers('pg_class', 'c', 'relnamespace');

export function relationQueries(server: ServerInfo): Record<keyof RelationRows, string> {
  const compression = can(server, 'columnCompression') ? 'attcompression' : `''::"char"`;
  return {
    relations: `SELECT c.oid, c.relnamespace AS namespace, c.relname AS name, c.relkind AS kind,
        pg_get_userbyid(c.relowner) AS owner, c.relpersistence = 'u' AS unlogged, c.reloptions AS options,
        toast.reloptions AS "toastOptions", ${tablespace} AS tablespace, NULLIF(am.amname, 'heap') AS "accessMethod",
        c.relrowsecurity AS "rowSecurity", c.relforcerowsecurity AS "forceRowSecurity", c.relreplident AS "replicaIdentity",
        CASE WHEN c.relkind = 'p' THEN pg_get_partkeydef(c.oid) END AS "partitionBy",
        pg_get_expr(c.relpartbound, 0) AS bound, inherits.parents, NULLIF(c.reloftype, 0)::regtype::text AS "ofType",
        CASE WHEN c.relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END AS query, c.reltuples AS rows,
        (c.relpages::float8 + COALESCE(toast.relpages, 0)) * current_setting('block_size')::int AS bytes
      FROM pg_class c LEFT JOIN pg_class toast ON toast.oid = c.reltoastrelid LEFT JOIN pg_am am ON am.oid = c.relam
        LEFT JOIN (SELECT inhrelid, array_agg(inhparent::regclass::text ORDER BY inhseqno) AS parents
          FROM pg_inherits GROUP BY inhrelid) inherits ON inhrelid = c.oid
      WHERE c.relkind IN ('r', 'p', 'v', 'm', 'S', 'c') AND ${ofUsers}`,

    attributes: `SELECT attrelid AS relation, attnum AS number, attname AS name, format_type(atttypid, atttypmod) AS type,
        attnotnull AS "notNull", pg_get_expr(adbin, adrelid) AS expression, d.oid AS "defaultOid",
        CASE WHEN attcollation <> typcollation THEN ${collationName('attcollation')} END AS collation,
        CASE WHEN attidentity <> '' OR attgenerated <> '' OR NOT attislocal OR attstorage <> typstorage
          OR ${compression} <> '' OR attstattarget >= 0 OR ${attributeOptions} IS NOT NULL
        THEN json_build_object('identity', attidentity, 'generated', attgenerated, 'local', attislocal,
          'storage', NULLIF(attstorage, typstorage), 'compression', ${compression},
          'statistics', NULLIF(attstattarget, -1), 'options', ${attributeOptions}) END AS rare
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid JOIN pg_type t ON t.oid = atttypid
        LEFT JOIN pg_attrdef d ON adrelid = attrelid AND adnum = attnum
      WHERE attrelid >= ${firstUserOid} AND attnum > 0 AND NOT attisdropped AND c.relkind IN ('r', 'p', 'v', 'm', 'c') AND ${ofUsers}
      ORDER BY attrelid, attnum`,

    // A foreign key to a partitioned table has a hidden twin for each partition, on the same table.
    constraints: `SELECT k.oid, conrelid AS relation, contypid AS domain, conname AS name, contype AS kind, conindid AS index,
        conkey AS columns, confrelid AS referenced,
        CASE WHEN contype = 'f' THEN (SELECT ARRAY[relnamespace::text, relname::text] || ARRAY(
          SELECT (SELECT attname::text FROM pg_attribute WHERE attrelid = confrelid AND attnum = n) FROM unnest(confkey) n)
          FROM pg_class WHERE oid = confrelid) END AS "referencedName",
        concat(confupdtype, confdeltype, confmatchtype) AS actions,
        ${can(server, 'onDeleteColumns') ? 'confdelsetcols' : 'NULL'} AS "onDeleteColumns",
        CASE WHEN condeferred THEN 'deferred' WHEN condeferrable THEN 'immediate' END AS deferrable,
        convalidated AS validated, ${can(server, 'notEnforced') ? 'conenforced' : 'true'} AS enforced,
        ${can(server, 'temporalKeys') ? 'conperiod' : 'false'} AS period, connoinherit AS "noInherit",
        NOT conislocal OR conparentid <> 0 AS inherited,
        CASE contype WHEN 'c' THEN pg_get_expr(conbin, conrelid) WHEN 'x' THEN pg_get_constraintdef(k.oid) END AS sql
      FROM pg_constraint k WHERE connamespace IN ${userSchemas} AND contype <> 't'
        AND (conparentid = 0 OR conrelid <> (SELECT conrelid FROM pg_constraint WHERE oid = k.conparentid))
      ORDER BY conname`,

    indexes: `SELECT c.oid, indrelid AS relation, c.relname AS name, pg_get_indexdef(c.oid) AS sql, indisunique AS unique,
        indisvalid AS valid, indisclustered AS cluster, indisreplident AS "replicaIdentity",
        ${can(server, 'nullsNotDistinct') ? 'indnullsnotdistinct' : 'false'} AS "nullsNotDistinct",
        c.reloptions AS options, ${tablespace} AS tablespace, inhparent::regclass::text AS "attachedTo",
        CASE WHEN indexprs IS NOT NULL THEN (SELECT json_object_agg(attnum, attstattarget::text)
          FROM pg_attribute WHERE attrelid = c.oid AND attstattarget >= 0) END AS statistics
      FROM pg_index JOIN pg_class c ON c.oid = indexrelid LEFT JOIN pg_inherits ON inhrelid = c.oid
      WHERE ${ofUsers} ORDER BY c.relname`,

    sequences: `SELECT seqrelid AS oid, format_type(seqtypid, NULL) AS type, seqstart::text AS start,
        seqincrement::text AS increment, seqmin::text AS min, seqmax::text AS max, seqcache::text AS cache, seqcycle AS cycle,
        refobjid AS relation, refobjsubid AS number, deptype = 'i' AS identity
      FROM pg_sequence LEFT JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = seqrelid
        AND refclassid = 'pg_class'::regclass AND deptype IN ('a', 'i')
      WHERE seqrelid IN ${userRelations}`,
  };
}
