import { findTable } from '../../../planner/future-rows.ts';
import type { Sides } from '../../../planner/rule.ts';
import { emptyTable, type Table } from '../../../core/schema/table.ts';
import { textOf } from '../execution/batch.ts';
import type { Reading } from '../catalog/reading.ts';
import { TableReader } from '../catalog/tables.ts';
import { ids } from '../nodes.ts';
import { createTableSql } from '../render/tables.ts';
import { sameSql } from '../syntax.ts';
import { partitionClause } from '../syntax/partitions.ts';
import type { Judge, Question } from './judge.ts';
import { bareColumn } from './uncertain-parts.ts';

/**
 * Gives partitioning that differs the form in which the server prints it, with its bounds evaluated. A temporary table
 * cannot have partitions, so this takes an empty one of the ordinary kind.
 */
export async function judgePartitions({ desired, live }: Sides, judge: Judge, reading: Reading): Promise<Sides> {
  const differing = desired.tables.filter(({ name, mysql = {} }) => {
    const found = mysql.partitionBy && findTable(live, { name })?.mysql;
    return found && !sameSql(partitionClause(mysql), partitionClause(found));
  });
  const answers = await judge.ask(differing, (table) => question(judge.name, table, reading));
  const reader = new TableReader(reading);
  const tables = desired.tables.map((table) => {
    const answer = answers.get(table);
    if (!answer) return table;
    const { partitionBy, partitions } = reader.read(judge.name, textOf(answer['Create Table'])).table.mysql ?? {};
    return { ...table, mysql: { ...table.mysql, partitionBy, partitions } };
  });
  return { desired: { ...desired, tables }, live };
}

function question(probe: string, table: Table, { capabilities }: Reading): Question {
  const { engine, collation, systemVersioning, partitionBy, partitions } = table.mysql ?? {};
  const probed: Table = {
    ...emptyTable({ name: probe }),
    columns: table.columns.map(bareColumn),
    // KEY () stands for the primary key, or else a unique one.
    primaryKey: table.primaryKey,
    indexes: table.indexes.filter(({ unique }) => unique),
    mysql: { engine, collation, systemVersioning, partitionBy, partitions },
  };
  const cleanup = `DROP TABLE IF EXISTS ${probe}`;
  const statements = [cleanup, createTableSql(probed, capabilities), `SHOW CREATE TABLE ${probe}`];
  return { title: `the partitions of ${table.name}`, ids: [ids.table(table.name)], stores: true, statements, cleanup };
}
