import type { Sides } from '../../../planner/rule.ts';
import type { View } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { textOf } from '../execution/batch.ts';
import { storedQueries } from '../catalog/listing.ts';
import { readView } from '../catalog/objects.ts';
import type { MysqlCatalog } from '../model/details.ts';
import { ids } from '../nodes.ts';
import { singleQuery, viewSql } from '../render/objects.ts';
import { sparse } from '../model/sparse.ts';
import { sameSql } from '../syntax.ts';
import { withCommaJoins } from '../syntax/joins.ts';
import { expandsColumns, tablesIn } from '../syntax/tables-in.ts';
import type { Judge, Question } from './judge.ts';

export async function judgeViews({ desired, live }: Sides, judge: Judge, catalog: MysqlCatalog): Promise<Sides> {
  const { database = '', schema } = catalog;
  const liveViews = indexBy(live.views, ({ name }) => name);
  const differing = desired.views.flatMap((wanted) => {
    const found = liveViews.get(wanted.name);
    return found && !sameDefinition(wanted, found) ? [{ wanted, found }] : [];
  });
  const answers = await judge.ask(differing, ({ wanted }) => question(judge.name, wanted));
  const equal = new Map<string, View>();
  for (const [{ wanted, found }, answer] of answers) {
    const printed = readView(judge.name, textOf(answer['Create View']), database, textOf(answer.stored_query));
    if (sameDefinition(withPlainJoins(printed), withPlainJoins(found))) equal.set(wanted.name, wanted);
  }
  const changed = new Set(differing.map(({ wanted }) => wanted.name).filter((name) => !equal.has(name)));
  markExpandedViews(equal, changed, desired, schema);
  const withSpelling = (found: View): View => {
    const { sql, columns, mysql } = equal.get(found.name) ?? found;
    return sparse({ ...found, sql, columns, mysql: { ...found.mysql, algorithm: mysql?.algorithm } });
  };
  const withDefiner = (wanted: View): View =>
    sparse({ ...wanted, mysql: { definer: liveViews.get(wanted.name)?.mysql?.definer, ...wanted.mysql } });
  return {
    desired: { ...desired, views: desired.views.map(withDefiner) },
    live: { ...live, views: live.views.map(withSpelling) },
  };
}

/** The server turns MERGE into UNDEFINED where it cannot merge, so the algorithm is judged with the query. */
function sameDefinition(a: View, b: View): boolean {
  return sameSql(a.sql, b.sql) && columnNames(a) === columnNames(b) && a.mysql?.algorithm === b.mysql?.algorithm;
}

function withPlainJoins(view: View): View {
  return { ...view, sql: withCommaJoins(view.sql) };
}

export function columnNames({ columns }: View): string | undefined {
  return columns?.map(({ name }) => name).join(', ');
}

function question(probe: string, { name, sql, columns, mysql }: View): Question {
  const view = { name: probe, sql: singleQuery({ name, sql }), columns, mysql: { algorithm: mysql?.algorithm } };
  const create = viewSql(view, {});
  const cleanup = `DROP VIEW IF EXISTS ${probe}`;
  const statements = [cleanup, create, `SHOW CREATE VIEW ${probe}`, `${storedQueries} AND table_name = '${probe}'`];
  return { title: `the view ${name}`, ids: [ids.view(name)], stores: true, statements, cleanup };
}

/** The server expands `*` when a view is created. It is equal today, but not once the plan has changed what it reads. */
function markExpandedViews(equal: Map<string, View>, changed: Set<string>, desired: Schema, before: Schema): void {
  const starred = [...equal.values()].filter(({ sql }) => expandsColumns(sql));
  if (starred.length === 0) return;
  const shape = ({ columns }: Table): string =>
    columns
      .flatMap(({ name, mysql }) => (mysql?.invisible ? [] : name))
      .sort()
      .join('\0');
  const shapes = new Map(before.tables.map((table) => [table.name, shape(table)]));
  for (const table of desired.tables) if (shapes.get(table.name) !== shape(table)) changed.add(table.name);
  const sources = starred.map(({ name, sql }) => ({ name, reads: new Set(tablesIn(sql).map((table) => table.name)) }));
  // A set visits what is added while it is walked.
  for (const source of changed) {
    for (const { name, reads } of sources) if (reads.has(source) && equal.delete(name)) changed.add(name);
  }
}
