import type { Sides } from '../../../planner/rule.ts';
import { emptyTable, type Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { textOf } from '../execution/batch.ts';
import type { Reading } from '../catalog/reading.ts';
import { TableReader } from '../catalog/tables.ts';
import { ids } from '../nodes.ts';
import { createTableSql } from '../render/tables.ts';
import { sameSql } from '../syntax.ts';
import { partitionClause } from '../syntax/partitions.ts';
import type { Judge, Question } from './judge.ts';

/**
 * Gives partitioning that differs the form in which the server prints it, with its bounds evaluated. A temporary table
 * cannot have partitions, so this takes an empty one of the ordinary kind.
 */
export async function judgePartitions({ desired, live }: Sides, judge: Judge, reading: Reading): Promise<Sides> {
  const liveTables = indexBy(live.tables, ({ name }) => name);
  const doubted = desired.tables.filter(({ name, mysql = {} }) => {
    const found = liveTables.get(name)?.mysql;
    return mysql.partitionBy && found && !sameSql(partitionClause(mysql), partitionClause(found));
  });
  if (doubted.length === 0) return { desired, live };
  const answers = await judge.ask(doubted.map((table) => question(judge.name, table, reading)));
  const reader = new TableReader(reading);
  const settled = new Map<Table, Table>();
  doubted.forEach((table, index) => {
    const answer = answers[index];
    if (!answer) return;
    const { partitionBy, partitions } = reader.read(judge.name, textOf(answer['Create Table'])).table.mysql ?? {};
    settled.set(table, { ...table, mysql: { ...table.mysql, partitionBy, partitions } });
  });
  return { desired: { ...desired, tables: desired.tables.map((table) => settled.get(table) ?? table) }, live };
}

function question(probe: string, table: Table, { capabilities }: Reading): Question {
  const { engine, collation, systemVersioning, partitionBy, partitions } = table.mysql ?? {};
  const create = createTableSql(
    {
      ...emptyTable({ name: probe }),
      columns: table.columns.map((column) => ({
        name: column.name,
        type: column.type,
        collation: column.collation,
        notNull: column.notNull,
      })),
      // KEY () stands for the primary key, or else a unique one.
      primaryKey: table.primaryKey,
      indexes: table.indexes.filter(({ unique }) => unique),
      mysql: { engine, collation, systemVersioning, partitionBy, partitions },
    },
    capabilities,
  );
  const cleanup = `DROP TABLE IF EXISTS ${probe}`;
  const statements = [cleanup, create, `SHOW CREATE TABLE ${probe}`];
  return { title: `the partitions of ${table.name}`, ids: [ids.table(table.name)], stores: true, statements, cleanup };
}
