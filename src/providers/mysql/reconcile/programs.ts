import type { Sides } from '../../../planner/rule.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { indexBy } from '../../../support/collections.ts';
import { textOf } from '../execution/batch.ts';
import type { Reading } from '../catalog/reading.ts';
import { settleEncoding, storedComment } from '../model/collations.ts';
import { ids, type LiveProgram } from '../nodes.ts';
import { strictMode } from '../execution/settings.ts';
import { sparse } from '../model/sparse.ts';
import { literal, sameSql } from '../syntax.ts';
import { casedNames } from '../syntax/cased-names.ts';
import { programOf, type Program } from '../syntax/program.ts';
import { parseType, typeText } from '../types.ts';
import type { Judge, Question } from './judge.ts';
import { keepingStart, scheduleTests } from './schedule.ts';

/**
 * The server keeps a program's parameters and body as typed, so tokens decide. It is asked only to evaluate an event's
 * schedule and to expand an sql_mode.
 */
export async function judgePrograms({ desired, live }: Sides, judge: Judge, reading: Reading): Promise<Sides> {
  const liveObjects = indexBy(live.sqlObjects, ids.program);
  const pairs = desired.sqlObjects.flatMap((wanted) => {
    const found = liveObjects.get(ids.program(wanted));
    const [a, b] = [programOf(wanted), found && programOf(found)];
    if (!found || !a || !b) return [];
    const same = sameProgram(a, { ...b, table: found.table }, reading);
    const tests = same ? scheduleTests(a.schedule, b.schedule)?.concat(hasRun(a, b)) : undefined;
    return [{ wanted, found, tests, sql: keepingStart(a, b) ?? wanted.sql }];
  });
  const rescheduled = pairs.filter(({ tests }) => tests?.length);
  const schedules = await judge.ask(rescheduled, ({ wanted, tests = [] }) =>
    question(wanted, [`SELECT ${tests.join(' AND ')} AS answer`]),
  );
  const inOtherMode = pairs.filter(({ wanted, found }) => !sameMode(wanted.mysql?.sqlMode, found));
  const modes = await judge.ask(inOtherMode, ({ wanted }) => question(wanted, expandMode(wanted)));

  const settled = new Map<SqlObject, LiveProgram>();
  for (const pair of pairs) {
    const { wanted, found, tests, sql } = pair;
    const expanded = modes.get(pair);
    const keepsMode = sameMode(expanded ? textOf(expanded.answer) : wanted.mysql?.sqlMode, found);
    const mysql = { ...found.mysql, ...wanted.mysql, ...(keepsMode && { sqlMode: found.mysql?.sqlMode }) };
    settled.set(wanted, sparse({ ...wanted, sql, mysql }));
    if (tests?.length === 0 || textOf(schedules.get(pair)?.answer) === '1') settled.set(found, { ...found, sql });
    else if (sameSql(sql, found.sql)) settled.set(found, { ...found, recased: true });
  }
  const replaced = (objects: readonly SqlObject[]): SqlObject[] =>
    objects.map((object) => settled.get(object) ?? object);
  return {
    desired: { ...desired, sqlObjects: replaced(desired.sqlObjects) },
    live: { ...live, sqlObjects: replaced(live.sqlObjects) },
  };
}

function question(object: SqlObject, statements: string[]): Question {
  return { title: `the ${object.kind} ${object.name}`, ids: [ids.program(object)], statements };
}

/** A condition under which an event is disabled only because its one run is past. */
function hasRun({ traits }: Program, { traits: { status }, schedule }: Program): string[] {
  const isSpent = status === 'disable' && traits.status !== status && schedule?.at;
  return isSpent ? [`CAST(${schedule.at} AS DATETIME) <= NOW()`] : [];
}

function sameProgram(wanted: Program, found: Program, reading: Reading): boolean {
  // The server disables an event on a replica, and one that has had its only run.
  const status = found.traits.status ?? '';
  const ignored =
    status.startsWith('disable on') || (status === 'disable' && found.schedule?.at) ? 'status' : undefined;
  return (
    (['name', 'aggregate', 'table', 'firing'] as const).every((key) => wanted[key] === found[key]) &&
    Object.keys(wanted.traits).every(
      (trait) => trait === ignored || storedComment(wanted.traits[trait]) === storedComment(found.traits[trait]),
    ) &&
    sameSql(wanted.parameters, found.parameters) &&
    sameResult(wanted.returns ?? '', found.returns ?? '', reading) &&
    sameSql(wanted.body, found.body) &&
    (wanted.body === found.body || casedNames(wanted.body) === casedNames(found.body))
  );
}

/** A result that states no character set has the one that the database had at the time. */
function sameResult(wanted: string, found: string, { capabilities, defaultCollations }: Reading): boolean {
  if (wanted === found) return true;
  const a = parseType(capabilities.jsonIsText && /^json$/i.test(wanted) ? 'longtext COLLATE utf8mb4_bin' : wanted);
  const b = parseType(found);
  const present = settleEncoding(b, {}, defaultCollations);
  const sameEncoding = a.binaryCollation
    ? present.collation?.endsWith('_bin') === true
    : settleEncoding(a, present, defaultCollations).collation === present.collation;
  return sameEncoding && typeText(a, capabilities) === typeText(b, capabilities);
}

function sameMode(wanted: string | undefined, { mysql }: SqlObject): boolean {
  const flags = (mode: string): string =>
    mode
      .toUpperCase()
      .split(/\s*,\s*/)
      .sort()
      .join();
  return wanted === undefined || flags(wanted) === flags(mysql?.sqlMode ?? '');
}

function expandMode({ mysql }: SqlObject): string[] {
  return [
    `SET SESSION sql_mode = ${literal(mysql?.sqlMode ?? '')}`,
    `SET @trueup_mode = @@SESSION.sql_mode, SESSION sql_mode = ${literal(strictMode)}`,
    'SELECT @trueup_mode AS answer',
  ];
}
