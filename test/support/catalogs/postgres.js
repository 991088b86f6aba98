const mine = (column) => `${column}::regnamespace::text !~ '^(pg_|information_schema$)'`;
const free = (alias) =>
  `NOT EXISTS (SELECT FROM pg_depend e WHERE e.classid = ${alias}.tableoid AND e.objid = ${alias}.oid AND e.deptype = 'e')`;
const acl = (column, kind, owner) =>
  `ARRAY(SELECT item::text FROM unnest(COALESCE(${column}, acldefault((${kind})::"char", ${owner}))) item ORDER BY 1)`;
const sorted = (column) => `ARRAY(SELECT item::text FROM unnest(${column}) item ORDER BY 1)`;
/** A row as JSON, less the columns that hold OIDs, positions or parse trees. */
const rest = (alias, columns) => `to_jsonb(${alias}) - '{${columns}}'::text[]`;

const queries = {
  schema: `nspname, nspowner::regrole, ${acl('nspacl', `'n'`, 'nspowner')} FROM pg_namespace n WHERE ${mine('oid')}`,
  extension: `extname, extversion, extnamespace::regnamespace FROM pg_extension`,
  relation: `c.oid::regclass, relkind, relpersistence, relowner::regrole, ${sorted('reloptions')}, relrowsecurity,
      relforcerowsecurity, relreplident, reloftype::regtype, reltablespace, pg_get_partkeydef(c.oid),
      pg_get_expr(relpartbound, c.oid), (SELECT reloptions FROM pg_class WHERE oid = c.reltoastrelid),
      CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END,
      ${acl('relacl', `CASE relkind WHEN 'S' THEN 's' ELSE 'r' END`, 'relowner')}
    FROM pg_class c WHERE relkind NOT IN ('i', 'I') AND ${mine('relnamespace')} AND ${free('c')}`,
  column: `c.oid::regclass, attname, CASE WHEN relkind IN ('c', 'v', 'm') THEN rank() OVER (PARTITION BY c.oid ORDER BY attnum) END,
      format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull, attidentity, attgenerated, attislocal,
      attstorage, to_jsonb(a) -> 'attcompression', attstattarget,
      ARRAY(SELECT item FROM unnest(attoptions) item WHERE item !~ '^pg_attver=' ORDER BY 1),  ${sorted('attacl')}, pg_get_expr(adbin, adrelid)
    FROM pg_attribute a JOIN pg_class c ON c.oid = attrelid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE attnum > 0 AND NOT attisdropped AND relkind NOT IN ('i', 'I', 'S') AND ${mine('relnamespace')} AND ${free('c')}`,
  parent: `inhrelid::regclass, inhparent::regclass FROM pg_inherits`,
  constraint: `conrelid::regclass, contypid::regtype, conname, pg_get_constraintdef(oid), conislocal FROM pg_constraint
    WHERE ${mine('connamespace')} AND contype <> 'n' AND (contype <> 'f' OR conparentid = 0)`,
  'not null': `conrelid::regclass, pg_get_constraintdef(oid), CASE WHEN conname !~ '_not_null\\d*$' THEN conname END
    FROM pg_constraint WHERE ${mine('connamespace')} AND contype = 'n' AND conrelid <> 0`,
  index: `pg_get_indexdef(indexrelid), indisvalid, indisclustered, indisreplident, reltablespace,
      ARRAY(SELECT attstattarget FROM pg_attribute WHERE attrelid = indexrelid ORDER BY attnum)
    FROM pg_index JOIN pg_class ON oid = indexrelid WHERE ${mine('relnamespace')}`,
  sequence: `seqrelid::regclass, ${rest('s', 'seqrelid')}, (SELECT deptype::text || pg_describe_object(refclassid, refobjid, refobjsubid)
      FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = seqrelid AND refobjsubid > 0) FROM pg_sequence s`,
  type: `oid::regtype, typtype, typowner::regrole, format_type(typbasetype, typtypmod), typnotnull, pg_get_expr(typdefaultbin, 0),
      typcollation::regcollation, ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder),
      (SELECT concat(rngsubtype::regtype, rngsubdiff, rngcollation::regcollation) FROM pg_range WHERE rngtypid = t.oid),
      ${acl('typacl', `'T'`, 'typowner')} FROM pg_type t WHERE typtype <> 'b' AND ${mine('typnamespace')} AND ${free('t')}`,
  routine: `oid::regprocedure, proowner::regrole, proparallel, CASE WHEN prokind <> 'a' THEN pg_get_functiondef(oid) END,
      (SELECT concat(${rest('a', 'aggfnoid,aggtranstype,aggmtranstype,aggsortop')}, aggtranstype::regtype, aggsortop::regoperator)
        FROM pg_aggregate a WHERE aggfnoid = p.oid), ${acl('proacl', `'f'`, 'proowner')}
    FROM pg_proc p WHERE ${mine('pronamespace')} AND ${free('p')}`,
  operator: `oid::regoperator, oprcode, oprcom::regoperator, oprnegate::regoperator, oprrest, oprjoin, oprcanhash, oprcanmerge
    FROM pg_operator o WHERE ${mine('oprnamespace')} AND ${free('o')}`,
  cast: `castsource::regtype, casttarget::regtype, castfunc::regprocedure, castcontext, castmethod FROM pg_cast c
    WHERE oid >= 16384 AND ${free('c')}`,
  collation: `oid::regcollation, ${rest('c', 'oid,collnamespace')} FROM pg_collation c WHERE ${mine('collnamespace')}`,
  trigger: `pg_get_triggerdef(oid), tgenabled FROM pg_trigger WHERE NOT tgisinternal`,
  'event trigger': `evtname, evtevent, evtfoid::regproc, evtenabled, evttags FROM pg_event_trigger`,
  rule: `pg_get_ruledef(oid), ev_enabled FROM pg_rewrite WHERE oid >= 16384 AND rulename <> '_RETURN'`,
  policy: `* FROM pg_policies`,
  dictionary: `oid::regdictionary, dictowner::regrole, (SELECT tmplname FROM pg_ts_template WHERE oid = dicttemplate),
      ${sorted(`string_to_array(dictinitoption, ', ')`)} FROM pg_ts_dict d WHERE oid >= 16384 AND ${free('d')}`,
  configuration: `oid::regconfig, cfgowner::regrole, (SELECT prsname FROM pg_ts_parser WHERE oid = cfgparser),
      ARRAY(SELECT (maptokentype, mapdict::regdictionary)::text FROM pg_ts_config_map WHERE mapcfg = c.oid ORDER BY maptokentype, mapseqno)
    FROM pg_ts_config c WHERE (oid >= 16384 OR cfgname = 'english') AND ${free('c')}`,
  statistics: `pg_get_statisticsobjdef(oid), stxstattarget FROM pg_statistic_ext`,
  publication: `${rest('p', 'oid')}, ARRAY(SELECT t::text FROM pg_publication_tables t WHERE pubname = p.pubname ORDER BY 1)
    FROM pg_publication p`,
  'default privileges': `defaclrole::regrole, defaclnamespace::regnamespace, defaclobjtype, ${sorted('defaclacl')} FROM pg_default_acl`,
  comment: `pg_describe_object(classoid, objoid, objsubid), description FROM pg_description
    WHERE objoid >= 16384 OR objoid = to_regnamespace('public')`,
};

/** Sorted by the caller. It leaves out the order of a table's columns, and names that depend on a table's history. */
export async function describeCatalog(connection) {
  const selects = Object.entries(queries).map(
    ([kind, sql]) => `SELECT '${kind} ' || line::text AS line FROM (SELECT ${sql}) line`,
  );
  return (await connection.queryAll(selects)).flat().map(({ line }) => line);
}
