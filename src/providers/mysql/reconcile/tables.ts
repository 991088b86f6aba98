import { findTable } from '../../../planner/future-rows.ts';
import type { Sides } from '../../../planner/rule.ts';
import type { Check, Column, Index, Table } from '../../../core/schema/table.ts';
import { textOf } from '../execution/batch.ts';
import { mayBeRounded } from '../catalog/exact-floats.ts';
import { mayBeMisprinted, withExactValues } from '../catalog/exact-values.ts';
import type { Reading } from '../catalog/reading.ts';
import { TableReader } from '../catalog/tables.ts';
import { defaultOf, named } from '../model/columns.ts';
import { sameParts } from '../model/indexes.ts';
import { ids } from '../nodes.ts';
import { createTableSql } from '../render/tables.ts';
import { sameSql } from '../syntax.ts';
import { findUncertainParts, probeTable, type UncertainParts } from './uncertain-parts.ts';
import type { Judge, Question } from './judge.ts';
import { withTypedStrings } from '../catalog/exact-strings.ts';

/**
 * Has the server print the uncertain parts of each table from a temporary one. Where that equals the live part, the
 * live part takes the spec's spelling, so that a statement which repeats it is in the user's own words.
 */
export async function judgeTables({ desired, live }: Sides, judge: Judge, reading: Reading): Promise<Sides> {
  const uncertain = desired.tables.flatMap((table) => {
    const found = findTable(live, table);
    return (found && findUncertainParts(table, found)) ?? [];
  });
  const reader = new TableReader(reading);
  const settled = new Map<Table, Table>();
  for (const [parts, answer] of await judge.ask(uncertain, (each) => question(judge.name, each, reading))) {
    let printed = reader.read(judge.name, textOf(answer['Create Table'])).table;
    if (reading.capabilities.printsIntroducers) printed = withTypedStrings(printed, probeTable(judge.name, parts));
    if (printed.columns.some((column) => mayBeMisprinted(column) || mayBeRounded(column)))
      printed = await readExactly(printed, question(judge.name, parts, reading), judge);
    settled.set(parts.desired, withPrintedTypes(parts, printed)).set(parts.live, withSpelling(parts, printed));
  }
  const replaced = (tables: readonly Table[]): Table[] => tables.map((table) => settled.get(table) ?? table);
  return {
    desired: { ...desired, tables: replaced(desired.tables) },
    live: { ...live, tables: replaced(live.tables) },
  };
}

function question(name: string, parts: UncertainParts, { capabilities }: Reading): Question {
  const { desired, columns, checks, indexes } = parts;
  const cleanup = `DROP TEMPORARY TABLE IF EXISTS ${name}`;
  const create = createTableSql(probeTable(name, parts), capabilities, { temporary: true });
  return {
    title: `the table ${desired.name}`,
    ids: [
      ...columns.map((column) => ids.column(desired.name, column.name)),
      ...indexes.map((index) => ids.index(desired.name, index.name)),
      ...checks.map((check) => ids.check(desired.name, check.name ?? '')),
    ],
    statements: [cleanup, create, `SHOW CREATE TABLE ${name}`],
    cleanup,
  };
}

async function readExactly(printed: Table, { statements, cleanup = '' }: Question, judge: Judge): Promise<Table> {
  const session = await judge.session();
  try {
    await session.queryAll(statements);
    return (await withExactValues(session, [printed]))[0] ?? printed;
  } finally {
    await session.run(cleanup);
  }
}

/** Data checks must go by the type that the column will really have. */
function withPrintedTypes({ desired, columns }: UncertainParts, printed: Table): Table {
  return {
    ...desired,
    columns: desired.columns.map((column) => {
      const shown = columns.includes(column) ? named(printed.columns, column.name) : undefined;
      return shown
        ? { ...column, type: shown.type, collation: shown.collation, check: shown.check && column.check }
        : column;
    }),
  };
}

function withSpelling({ live, columns, checks, indexes }: UncertainParts, printed: Table): Table {
  const nameAt = (place: number): string => `${printed.name}_${place}`;
  const column = (found: Column): Column => {
    const wanted = named(columns, found.name);
    const shown = wanted && named(printed.columns, found.name);
    if (!wanted || !shown) return found;
    const generated =
      found.generated && sameSql(shown.generated?.sql, found.generated.sql) ? wanted.generated : undefined;
    return {
      ...found,
      ...(sameSql(defaultOf(shown), defaultOf(found)) && { default: wanted.default }),
      ...(found.check !== undefined && sameSql(shown.check, found.check) && { check: wanted.check }),
      ...(generated && { generated: { ...found.generated, sql: generated.sql } }),
    };
  };
  const check = (found: Check): Check => {
    const wanted = checks.find(
      ({ name = found.name }, place) =>
        name === found.name && sameSql(named(printed.checks, nameAt(place))?.sql, found.sql),
    );
    return wanted ? { ...found, sql: wanted.sql } : found;
  };
  const index = (found: Index): Index => {
    const place = indexes.findIndex(({ name }) => name === found.name);
    const [wanted, shown] = [indexes[place], named(printed.indexes, nameAt(checks.length + place))];
    const same = wanted && shown && shown.method === found.method && sameParts(shown, found);
    return same ? { ...found, columns: wanted.columns, method: wanted.method } : found;
  };
  return {
    ...live,
    columns: live.columns.map(column),
    checks: live.checks.map(check),
    indexes: live.indexes.map(index),
  };
}
