import type { SqlObjectKind } from '../../../core/schema/sql-object.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { can } from '../capabilities.ts';
import { collationName, visibleName } from './sql.ts';

/** Where one kind of object is kept. Each text is SQL over the catalog's row, which is called `o`. */
export interface Source {
  readonly catalog: string;
  /** The prefix of the catalog's column names. */
  readonly prefix: string;
  /** The whole CREATE statement. */
  readonly definition: string;
  readonly where?: string;
  readonly table?: string;
  readonly argumentTypes?: string;
  readonly firing?: string;
  readonly statistics?: string;
}

/** `, NAME = value` where the condition holds. */
function option(name: string, value: string, condition = `${value} IS NOT NULL`): string {
  return `CASE WHEN ${condition} THEN '${name} = ' || ${value} END`;
}

function flag(name: string, condition: string): string {
  return `CASE WHEN ${condition} THEN '${name}' END`;
}

function options(...items: (string | false)[]): string {
  return `concat_ws(', ', ${items.filter(Boolean).join(', ')})`;
}

function named(prefix: string, name = `quote_ident(o.${prefix}name)`): string {
  return `o.${prefix}namespace::regnamespace || '.' || ${name}`;
}

function routine(name: string, column: string): string {
  return option(name, visibleName('pg_proc', 'pro', column), `${column}::oid <> 0`);
}

function operator(name: string, column: string): string {
  const text = `(SELECT 'OPERATOR(' || oprnamespace::regnamespace || '.' || oprname || ')' FROM pg_operator WHERE oid = ${column})`;
  return option(name, text, `${column} <> 0`);
}

function type(name: string, column: string): string {
  return option(name, `format_type(${column}, NULL)`, `${column} <> 0`);
}

function aggregateState(m: 'm' | ''): string[] {
  const upper = m.toUpperCase();
  const modify = `CASE agg${m}finalmodify WHEN 'r' THEN 'READ_ONLY' WHEN 's' THEN 'SHAREABLE' ELSE 'READ_WRITE' END`;
  return [
    routine(`${upper}SFUNC`, `agg${m}transfn`),
    type(`${upper}STYPE`, `agg${m}transtype`),
    option(`${upper}SSPACE`, `NULLIF(agg${m}transspace, 0)`),
    routine(`${upper}FINALFUNC`, `agg${m}finalfn`),
    flag(`${upper}FINALFUNC_EXTRA`, `agg${m}finalextra`),
    option(
      `${upper}FINALFUNC_MODIFY`,
      modify,
      `agg${m}finalmodify::text <> CASE aggkind WHEN 'n' THEN 'r' ELSE 'w' END`,
    ),
    option(`${upper}INITCOND`, `quote_literal(agg${m}initval)`),
  ];
}

const aggregate = `(SELECT format('CREATE AGGREGATE %s(%s) (%s)', ${named('pro')},
  COALESCE(NULLIF(pg_get_function_arguments(o.oid), ''), '*'), ${options(
    ...aggregateState(''),
    routine('COMBINEFUNC', 'aggcombinefn'),
    routine('SERIALFUNC', 'aggserialfn'),
    routine('DESERIALFUNC', 'aggdeserialfn'),
    ...aggregateState('m'),
    routine('MINVFUNC', 'aggminvtransfn'),
    operator('SORTOP', 'aggsortop'),
    option('PARALLEL', `CASE o.proparallel WHEN 's' THEN 'SAFE' WHEN 'r' THEN 'RESTRICTED' END`),
    flag('HYPOTHETICAL', `aggkind = 'h'`),
  )}) FROM pg_aggregate WHERE aggfnoid = o.oid)`;

const operatorDefinition = `format('CREATE OPERATOR %s (%s)', ${named('opr', 'o.oprname')}, ${options(
  routine('FUNCTION', 'o.oprcode'),
  type('LEFTARG', 'o.oprleft'),
  type('RIGHTARG', 'o.oprright'),
  operator('COMMUTATOR', 'o.oprcom'),
  operator('NEGATOR', 'o.oprnegate'),
  routine('RESTRICT', 'o.oprrest'),
  routine('JOIN', 'o.oprjoin'),
  flag('HASHES', 'o.oprcanhash'),
  flag('MERGES', 'o.oprcanmerge'),
)})`;

const cast = `format('CREATE CAST (%s AS %s) %s%s', format_type(castsource, NULL), format_type(casttarget, NULL),
  CASE castmethod WHEN 'f' THEN 'WITH FUNCTION ' || castfunc::regprocedure WHEN 'i' THEN 'WITH INOUT' ELSE 'WITHOUT FUNCTION' END,
  CASE castcontext WHEN 'a' THEN ' AS ASSIGNMENT' WHEN 'i' THEN ' AS IMPLICIT' END)`;

const eventTrigger = `format('CREATE EVENT TRIGGER %I ON %s%s EXECUTE FUNCTION %s', evtname, evtevent,
  ' WHEN TAG IN (' || (SELECT string_agg(quote_literal(tag), ', ') FROM unnest(evttags) tag) || ')', evtfoid::regprocedure)`;

function collation(server: ServerInfo): string {
  // The column that holds an ICU locale has had three names.
  const locale = `COALESCE(to_jsonb(o) ->> 'colllocale', to_jsonb(o) ->> 'colliculocale',
    CASE WHEN collcollate = collctype THEN collcollate::text END)`;
  return `format('CREATE COLLATION %s (%s)', ${named('coll')}, ${options(
    option('provider', `CASE collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END`),
    option('locale', `quote_literal(${locale})`),
    option('lc_collate', 'quote_literal(collcollate)', 'collcollate <> collctype'),
    option('lc_ctype', 'quote_literal(collctype)', 'collcollate <> collctype'),
    flag('deterministic = false', 'NOT collisdeterministic'),
    can(server, 'collationRules') && option('rules', 'quote_literal(collicurules)'),
  )})`;
}

function publication(server: ServerInfo): string {
  const filters = can(server, 'publicationFilters');
  const filter = `, ' (' || (SELECT string_agg(quote_ident(attname), ', ' ORDER BY attname) FROM pg_attribute
    WHERE attrelid = prrelid AND attnum = ANY (prattrs)) || ')', ' WHERE (' || pg_get_expr(prqual, prrelid) || ')'`;
  const targets = options(
    flag('ALL TABLES', 'puballtables'),
    `(SELECT 'TABLE ' || string_agg(concat('ONLY ', prrelid::regclass${filters ? filter : ''}), ', '
      ORDER BY prrelid::regclass::text COLLATE "C") FROM pg_publication_rel WHERE prpubid = o.oid)`,
    filters &&
      `(SELECT 'TABLES IN SCHEMA ' || string_agg(pnnspid::regnamespace::text, ', ' ORDER BY pnnspid::regnamespace::text COLLATE "C")
        FROM pg_publication_namespace WHERE pnpubid = o.oid)`,
  );
  const actions = ['insert', 'update', 'delete', 'truncate'];
  const published = `quote_literal(${options(...actions.map((action) => flag(action, `pub${action}`)))})`;
  const settings = options(
    option('publish', published, `NOT (${actions.map((action) => `pub${action}`).join(' AND ')})`),
    flag('publish_via_partition_root = true', 'pubviaroot'),
    can(server, 'publishGenerated') && flag('publish_generated_columns = stored', `pubgencols = 's'`),
  );
  return `concat('CREATE PUBLICATION ', quote_ident(pubname), ' FOR ' || NULLIF(${targets}, ''), ' WITH (' || NULLIF(${settings}, '') || ')')`;
}

/** What stands in the parentheses of AS RANGE, over a row of pg_range. */
export function rangeDefinition(server: ServerInfo): string {
  const usualMultirange = `CASE WHEN r.typname ~ 'range' THEN regexp_replace(r.typname, 'range', 'multirange')
    ELSE r.typname::text || '_multirange' END`;
  return options(
    type('subtype', 'rngsubtype'),
    option(
      'subtype_opclass',
      `(SELECT opcnamespace::regnamespace || '.' || quote_ident(opcname) FROM pg_opclass WHERE oid = rngsubopc AND NOT opcdefault)`,
    ),
    option(
      'collation',
      collationName('rngcollation'),
      'rngcollation <> (SELECT typcollation FROM pg_type WHERE oid = rngsubtype)',
    ),
    routine('canonical', 'rngcanonical'),
    routine('subtype_diff', 'rngsubdiff'),
    can(server, 'multiranges') &&
      option(
        'multirange_type_name',
        `(SELECT format_type(m.oid, NULL) FROM pg_type m, pg_type r WHERE m.oid = rngmultitypid AND r.oid = rngtypid
          AND (m.typnamespace <> r.typnamespace OR m.typname <> ${usualMultirange}))`,
      ),
  );
}

/** The catalog reader and the judge both print objects with these, so that they agree. */
export function sources(server: ServerInfo): Partial<Record<SqlObjectKind, Source>> {
  const routines = {
    catalog: 'pg_proc',
    prefix: 'pro',
    definition: 'pg_get_functiondef(o.oid)',
    argumentTypes: 'o.proargtypes::oid[]',
  };
  return {
    collation: { catalog: 'pg_collation', prefix: 'coll', definition: collation(server) },
    function: { ...routines, where: `prokind IN ('f', 'w')` },
    procedure: { ...routines, where: `prokind = 'p'` },
    aggregate: { ...routines, where: `prokind = 'a'`, definition: aggregate },
    operator: {
      catalog: 'pg_operator',
      prefix: 'opr',
      definition: operatorDefinition,
      where: 'oprcode::oid <> 0',
      argumentTypes: 'ARRAY[oprleft, oprright]',
    },
    cast: { catalog: 'pg_cast', prefix: 'cast', definition: cast },
    trigger: {
      catalog: 'pg_trigger',
      prefix: 'tg',
      definition: 'pg_get_triggerdef(o.oid)',
      where: 'NOT tgisinternal AND tgparentid = 0',
      table: 'tgrelid',
      firing: 'tgenabled',
    },
    eventTrigger: { catalog: 'pg_event_trigger', prefix: 'evt', definition: eventTrigger, firing: 'evtenabled' },
    rule: {
      catalog: 'pg_rewrite',
      prefix: 'rule',
      definition: 'pg_get_ruledef(o.oid)',
      where: `rulename <> '_RETURN'`,
      table: 'ev_class',
      firing: 'ev_enabled',
    },
    statistics: {
      catalog: 'pg_statistic_ext',
      prefix: 'stx',
      definition: 'pg_get_statisticsobjdef(o.oid)',
      statistics: 'NULLIF(stxstattarget, -1)',
    },
    publication: { catalog: 'pg_publication', prefix: 'pub', definition: publication(server) },
  };
}
