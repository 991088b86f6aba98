import type { Session } from '../../core/connection/session.ts';
import type { BodyRules, Placed, Program, Reading, ReadingScope } from '../../planner/bodies/rules.ts';
import { itemsOf, tokensOf } from '../../planner/bodies/tokens.ts';
import { Reader } from '../../planner/sql-effects/reader.ts';
import { groupBy } from '../../support/collections.ts';
import { runUnits, textOf, type Row } from './execution/batch.ts';
import { withSettings } from './execution/settings.ts';
import { isProbeName } from './model/details.ts';
import { literal, quoted } from './syntax.ts';
import { dialectIn, parseProgram } from './syntax/program.ts';

export const bodyRules: BodyRules = {
  viewsAreBodies: true,
  read: (session, scope) => withSettings(session, () => read(session, scope)),
  parse,
};

function parse(sql: string, sqlMode = ''): Program | undefined {
  const program = parseProgram(sql, sqlMode);
  if (!program) return undefined;
  const { kind, schema, name, table, body } = program;
  const dialect = dialectIn(sqlMode);
  const items =
    program.parameters === undefined ? undefined : itemsOf(new Reader(tokensOf(program.parameters, dialect)));
  const parameters = items?.map((item) => {
    item.skipAny('IN', 'OUT', 'INOUT');
    return { name: item.peek()?.value, passed: item.has('DEFAULT') ? ('optionally' as const) : undefined };
  });
  return { kind, schema, name, table, body, dialect, parameters };
}

/** For each kind: where the information schema lists it, and the columns for its database, name, kind and text. */
const listings = [
  ['routines', 'routine_schema', 'routine_name', 'routine_type', 'routine_definition'],
  ['triggers', 'event_object_schema', 'trigger_name', `'TRIGGER'`, 'action_statement'],
  ['events', 'event_schema', 'event_name', `'EVENT'`, 'event_definition'],
  ['views', 'table_schema', 'table_name', `'VIEW'`, 'view_definition'],
] as const;

const systemDatabases = `('mysql', 'sys', 'information_schema', 'performance_schema')`;

/** A body in another database must name this one to reach it. */
async function read(session: Session, { everywhere }: ReadingScope): Promise<Reading | undefined> {
  const queries = listings.map(([from, home, name, kind, text]) => {
    const isOutside = `${home} NOT IN ${systemDatabases} AND INSTR(LOWER(${text}), LOWER(DATABASE()))`;
    return `SELECT ${home} AS home, ${name} AS name, ${kind} AS kind, ${from === 'views' ? text : "''"} AS text,
      ${from === 'triggers' ? 'event_object_table' : "''"} AS owner
      FROM information_schema.${from} WHERE ${home} = DATABASE()${everywhere ? ` OR ${isOutside}` : ''}`;
  });
  const [facts, databases, ...outcomes] = await runUnits(session, [
    'SELECT DATABASE() AS name, @@lower_case_table_names AS name_case',
    'SELECT schema_name AS name FROM information_schema.schemata',
    ...queries,
  ]);
  // With the event scheduler disabled, the server refuses to list events.
  for (const { error } of outcomes) if (error && error.nativeCode !== '1577') throw error;
  const listed = outcomes
    .flatMap(({ rows = [] }) => rows)
    .filter((row) => !isProbeName(textOf(row.name)) && !textOf(row.kind).startsWith('PACKAGE'));
  if (listed.length === 0) return undefined;

  const database = textOf(facts?.rows?.[0]?.name);
  const programs = await readPrograms(session, listed);
  const text = programs
    .map(({ schema, body }) => `${schema} ${body}`)
    .join(' ')
    .toLowerCase();
  const names = (databases?.rows ?? []).map((row) => textOf(row.name));
  const reached = names.filter((name) => name === database || text.includes(name.toLowerCase()));
  return {
    path: [database],
    foldsRelations: Number(facts?.rows?.[0]?.name_case) > 0,
    relations: await readRelations(session, reached),
    programs,
  };
}

/** The information schema has a program's strings without their escapes, so the server is asked to print each. */
async function readPrograms(session: Session, listed: readonly Row[]): Promise<(Program & Placed)[]> {
  const placeOf = (row: Row): Placed => {
    const [kind, schema, name] = [row.kind, row.home, row.name].map(textOf) as [string, string, string];
    return { id: JSON.stringify([kind, schema, name]), schema, name };
  };
  const [views, others] = [listed.filter((row) => row.kind === 'VIEW'), listed.filter((row) => row.kind !== 'VIEW')];
  const shown = await runUnits(
    session,
    others.map((row) => `SHOW CREATE ${textOf(row.kind)} ${quoted(textOf(row.home))}.${quoted(textOf(row.name))}`),
  );
  return [
    ...views.map((row) => ({ ...placeOf(row), kind: 'view' as const, body: textOf(row.text) })),
    ...others.map((row, at) => {
      const printed = shown[at]?.rows?.[0] ?? {};
      const column = Object.keys(printed).find((key) => /^(?:Create [FPE]|SQL Original)/.test(key)) ?? '';
      // A routine that the account may not read can still be called.
      const kind = textOf(row.kind).toLowerCase() as Program['kind'];
      const program = parse(textOf(printed[column]), textOf(printed.sql_mode));
      return { kind, ...program, ...placeOf(row), table: textOf(row.owner) || undefined };
    }),
  ];
}

async function readRelations(session: Session, databases: readonly string[]): Promise<Reading['relations']> {
  // With one database named, the server opens no other's tables.
  const results = await session.queryAll(
    databases.map(
      (name) => `SELECT table_name AS name, column_name AS part, extra AS extra FROM information_schema.columns
        WHERE table_schema = ${literal(name)} ORDER BY ordinal_position`,
    ),
  );
  return databases.flatMap((schema, at) =>
    [...groupBy(results[at] ?? [], (row) => textOf(row.name))].map(([name, rows]) => {
      const invisible = rows.filter((row) => /INVISIBLE/.test(textOf(row.extra))).map((row) => textOf(row.part));
      const columns = rows.map((row) => textOf(row.part));
      return { id: JSON.stringify([schema, name]), schema, name, columns, invisible, unlisted: invisible };
    }),
  );
}
