import type { Session } from '../../core/connection/session.ts';
import { addedColumn } from '../../planner/bodies/changes.ts';
import type { BodyRules, Placed, Program, Reading, Verdict } from '../../planner/bodies/rules.ts';
import { qualifiedName, tokensOf } from '../../planner/bodies/tokens.ts';
import { Reader } from '../../planner/sql-effects/reader.ts';
import { storedObjects, type StoredObject } from './catalog/stored-objects.ts';
import { readRebuild } from './merge/rebuild.ts';
import { failureOf, probesOf } from './reconcile/probes.ts';
import { dialect, fold } from './syntax.ts';

const schema = 'main';

export const bodyRules: BodyRules = {
  viewsAreBodies: true,
  followsRenames: true,
  skipsGenerated: true,
  read,
  parse,
  judge,
  changesOf(operation) {
    // An upsert or an INDEXED BY may need an index or a key, which only compiling the body tells.
    const unknown = { action: 'unknown', sql: operation.type } as const;
    if (operation.type === 'DROP_INDEX' || operation.type === 'DROP_CONSTRAINT') return [unknown];
    if (operation.type !== 'REBUILD_TABLE') return undefined;
    const { name, columns } = readRebuild(operation).table;
    return [{ action: 'create-relation', target: { name }, columns: columns.map(addedColumn), replaces: true }];
  },
};

function parse(sql: string): Program | undefined {
  const reader = new Reader(tokensOf(sql, dialect));
  reader.skipAny('CREATE', 'TEMP', 'TEMPORARY');
  const kind = reader.choose('trigger', 'view');
  if (!kind) return undefined;
  reader.accept('IF', 'NOT', 'EXISTS');
  const { name } = qualifiedName(reader);
  reader.until(kind === 'view' ? 'AS' : 'ON');
  reader.index++;
  if (kind === 'view') return { kind, name, body: sql.slice(reader.peek()?.start) };
  const table = qualifiedName(reader).name;
  reader.accept('FOR', 'EACH', 'ROW');
  const condition = reader.accept('WHEN') ? reader.until('BEGIN').tokens : [];
  const test = sql.slice(condition[0]?.start ?? 0, condition.at(-1)?.end ?? 0);
  // The condition is compiled with the statements, whether it holds or not.
  return { kind, name, table, body: `${test};\n${sql.slice(reader.peek()?.start)}` };
}

function idOf({ type, name }: Pick<StoredObject, 'type' | 'name'>): string {
  return `${type} ${fold(name)}`;
}

async function read(session: Session): Promise<Reading | undefined> {
  const stored = await storedObjects(session);
  const programs = stored.flatMap((object) => {
    const program = object.type === 'view' || object.type === 'trigger' ? parse(object.sql) : undefined;
    return program ? { ...program, id: idOf(object), schema } : [];
  });
  if (programs.length === 0) return undefined;
  const relations = [];
  for (const { type, name } of stored) {
    if (type !== 'table' && type !== 'view') continue;
    // The columns of a broken view cannot be listed, nor those of a virtual table whose module is missing.
    const rows = await session
      .query<{ name: string; hidden: number }>('SELECT name, hidden FROM pragma_table_xinfo(?)', { parameters: [name] })
      .catch(() => undefined);
    const namesOf = (isWanted: (hidden: number) => boolean): string[] | undefined =>
      rows?.filter(({ hidden }) => isWanted(hidden)).map((row) => row.name);
    const shape = {
      columns: namesOf(() => true),
      invisible: namesOf((hidden) => hidden === 1),
      unlisted: namesOf((hidden) => hidden > 0),
    };
    relations.push({ id: fold(name), schema, name, ...shape });
  }
  return { path: [schema], foldsRelations: true, relations, programs };
}

async function judge(programs: readonly (Program & Placed)[], session: Session): Promise<Map<string, Verdict>> {
  const wanted = new Set(programs.map(({ id }) => id));
  const verdicts = new Map<string, Verdict>();
  for (const probe of await probesOf(session)) {
    const ids = probe.objects.map(idOf).filter((id) => wanted.has(id));
    const failure =
      ids.length > 0 ? failureOf(probe, session)?.replace(/ - should this be a string.*/s, '') : undefined;
    // The application may define what is missing here, and may take double quotes for a string.
    if (failure !== undefined && /^(?:no such (?:function|collation|module|column: ")|unknown function)/.test(failure))
      continue;
    for (const id of ids) verdicts.set(id, { failure });
  }
  return verdicts;
}
