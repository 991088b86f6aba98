import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import type { BodyRules, Placed, Program, Reading, ReadingScope, Verdict } from '../../planner/bodies/rules.ts';
import { parseProgram, routineOf, signatureOf } from './bodies/programs.ts';
import { readOwnOperation } from './model/own-operations.ts';
import { literal, quoteAll } from './syntax.ts';

export const bodyRules: BodyRules = {
  hasUserTypes: true,
  padsInserts: true,
  read,
  parse: parseProgram,
  signatureOf,
  pathOf,
  judge,
  changesOf(operation) {
    if (operation.type !== 'ADD_ATTRIBUTE' && operation.type !== 'DROP_ATTRIBUTE') return undefined;
    const [target, { name }] = readOwnOperation<'DROP_ATTRIBUTE'>(operation);
    return [{ action: 'alter', target, columns: [operation.type === 'ADD_ATTRIBUTE' ? { to: name } : { from: name }] }];
  },
};

/**
 * A body with no path of its own searches its caller's. Whoever calls one that is off this session's path is taken to
 * have the usual path, or else that of the body's own schema.
 */
function pathOf({ path, schema }: Program & Placed, sessionPath: readonly string[]): string[] {
  const usual = sessionPath.filter((name) => name === 'public');
  return ['pg_catalog', ...(path ?? (sessionPath.includes(schema) ? sessionPath : [...usual, schema, ...sessionPath]))];
}

interface RoutineRow extends Placed {
  readonly kind: string;
  readonly parameters: string;
  readonly result: string | null;
  readonly language: string;
  readonly body: string | null;
  readonly path: string | null;
}

interface TriggerRow extends Placed {
  readonly table: string;
  readonly type: number;
  readonly routineSchema: string;
  readonly routineName: string;
  readonly arguments: Uint8Array;
  readonly transitionTables: string[];
}

const isUsers = `n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'`;

/** An extension's routines are its own concern, and the server tracks what a BEGIN ATOMIC body uses. */
const hasBody = `l.lanname IN ('sql', 'plpgsql') AND p.prosrc <> '' AND NOT EXISTS (
  SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e')`;

/** No call reaches a routine that has a built-in twin. */
const routines = (body: string, where: string): string => `
  SELECT p.oid::text AS id, n.nspname AS schema, p.proname AS name, p.prokind::text AS kind, l.lanname AS language,
    pg_get_function_arguments(p.oid) AS parameters, pg_get_function_result(p.oid) AS result, ${body} AS body,
    (SELECT substr(s, 13) FROM unnest(p.proconfig) s WHERE s LIKE 'search_path=%') AS path
  FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace JOIN pg_language l ON l.oid = p.prolang
  WHERE ${isUsers} AND ${where} AND NOT EXISTS (
    SELECT FROM pg_proc b
    WHERE b.proname = p.proname AND b.proargtypes = p.proargtypes AND b.pronamespace = 'pg_catalog'::regnamespace)
  ORDER BY p.oid`;

const triggers = (where: string): string => `
  SELECT 'trigger ' || t.oid AS id, n.nspname AS schema, t.tgname AS name, c.relname AS "table", t.tgtype AS type,
    f.nspname AS "routineSchema", p.proname AS "routineName", t.tgargs AS arguments,
    array_remove(ARRAY[t.tgoldtable, t.tgnewtable], NULL) AS "transitionTables"
  FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_proc p ON p.oid = t.tgfoid JOIN pg_namespace f ON f.oid = p.pronamespace
  WHERE NOT t.tgisinternal AND t.tgparentid = 0 AND ${isUsers} AND ${where} ORDER BY t.oid`;

const relations = (where: string): string => `
  WITH RECURSIVE lineage AS (
    SELECT inhrelid AS child, inhparent AS ancestor FROM pg_inherits
    UNION SELECT child, inhparent FROM lineage JOIN pg_inherits ON inhrelid = ancestor
  ), families AS (SELECT child, array_agg(ancestor::text) AS ancestors FROM lineage GROUP BY child)
  SELECT c.oid::text AS id, n.nspname AS schema, c.relname AS name, coalesce(f.ancestors, '{}') AS ancestors,
    ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum)
      AS columns
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace LEFT JOIN families f ON f.child = c.oid
  WHERE c.relkind NOT IN ('i', 'I', 't') AND ${where}`;

const types = (where: string): string => `
  SELECT 'type ' || t.oid AS id, n.nspname AS schema, t.typname AS name
  FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
  WHERE t.typrelid = 0 AND t.typcategory <> 'A' AND ${isUsers} AND ${where}`;

/** The bits of a trigger's type. */
const eventBits = { INSERT: 4, DELETE: 8, UPDATE: 16, TRUNCATE: 32 };

/** Two round trips: the bodies, and then what is in the schemas that they can reach. */
async function read(session: Session, { schemas }: ReadingScope): Promise<Reading | undefined> {
  const own = schemas && `ARRAY[${schemas.map(literal).join(', ')}]::name[]`;
  const isNear = own ? `n.nspname = ANY (${own} || current_schemas(false))` : 'true';
  const namesOwn = own
    ? `EXISTS (SELECT FROM unnest(${own}) s WHERE strpos(concat(p.prosrc, p.proconfig), s) > 0)`
    : 'true';
  const servesOwn = `p.oid IN (SELECT tgfoid FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid
    JOIN pg_namespace n ON n.oid = c.relnamespace WHERE ${isNear})`;
  const isRead = own ? `${hasBody} AND (${isNear} OR ${namesOwn} OR ${servesOwn})` : hasBody;
  const [[{ path, all }], withBodies, triggerRows] = (await session.queryAll([
    `SELECT current_schemas(false) AS path, ARRAY(SELECT nspname FROM pg_namespace WHERE nspname !~ '^pg_') AS "all"`,
    routines('p.prosrc', isRead),
    triggers(own ? `(${isNear} OR ${namesOwn})` : 'true'),
  ])) as unknown as [[{ path: string[]; all: string[] }], RoutineRow[], TriggerRow[]];
  if (withBodies.length + triggerRows.length === 0) return undefined;

  const homes = new Set([...path, ...[...withBodies, ...triggerRows].map(({ schema }) => schema)]);
  const text = withBodies
    .map((row) => `${row.body} ${row.path} ${row.parameters}`)
    .join(' ')
    .toLowerCase();
  const reached = all.filter((name) => homes.has(name) || text.includes(name.toLowerCase()));
  const isReached = `n.nspname IN (${['pg_catalog', ...reached].map(literal).join(', ')})`;
  const [others, tables, typeRows] = (await session.queryAll([
    routines('NULL', `${isReached} AND NOT (${isRead})`),
    relations(isReached),
    types(isReached),
  ])) as unknown as [RoutineRow[], Placed[], Placed[]];
  return {
    path,
    foldsRelations: false,
    relations: [...typeRows, ...tables],
    programs: [...[...withBodies, ...others].map(routine), ...triggerRows.map(trigger)],
  };
}

function routine({ id, schema, name, kind, parameters, result, language, body, path }: RoutineRow): Program & Placed {
  const parts = { parameters, result: result ?? '', language, body: body ?? undefined, path: path ?? undefined };
  return { ...routineOf(kind === 'p' ? 'procedure' : 'function', parts), id, schema, name };
}

function trigger({ type, routineSchema, routineName, arguments: bytes, ...row }: TriggerRow): Program & Placed {
  return {
    ...row,
    kind: 'trigger',
    events: Object.entries(eventBits).flatMap(([event, bit]) => (type & bit ? event : [])),
    routine: { schema: routineSchema, name: routineName },
    arguments: Buffer.from(bytes).toString().split('\0').slice(0, -1),
  };
}

/** The server can check a body that is in plain SQL. Of one in PL/pgSQL it checks only the syntax. */
async function judge(programs: readonly (Program & Placed)[], session: Session): Promise<Map<string, Verdict>> {
  const verdicts = new Map<string, Verdict>();
  const check = async (batch: readonly (Program & Placed)[]): Promise<void> => {
    const statements = batch.flatMap(({ id, path = [] }) => [
      `SELECT set_config('search_path', ${literal(quoteAll(path))}, true)`,
      `SELECT fmgr_sql_validator(${Number(id)})`,
    ]);
    try {
      await session.rehearse(() => session.queryAll(['SET LOCAL check_function_bodies = on', ...statements]));
      for (const { id } of batch) verdicts.set(id, {});
    } catch (error) {
      if (!isDatabaseError(error) || /^(?:08|40|55P03|57)/.test(error.sqlState ?? '08')) throw error;
      const middle = batch.length >> 1;
      if (middle > 0) for (const half of [batch.slice(0, middle), batch.slice(middle)]) await check(half);
      // This account's rights say nothing of the body.
      else if (error.code !== 'permission-denied') verdicts.set(batch[0]?.id ?? '', { failure: error.message });
    }
  };
  const inSql = programs.filter(({ clash }) => clash === 'column');
  if (inSql.length > 0) await check(inSql);
  return verdicts;
}
