import type { DataCheck } from '../../../planner/step.ts';
import type { Table } from '../../../core/schema/table.ts';
import { hashGap } from '../checks/partition-bounds.ts';
import { fitPartitions, checkFuture } from '../checks/rows.ts';
import { ids } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import { amended } from '../model/parts.ts';
import type { NodeOf } from '../nodes.ts';
import { indexShape } from '../render/index-clauses.ts';
import { block, collate } from '../render/pieces.ts';
import { columnsIn } from '../syntax/references.ts';
import { open, quote, words } from '../syntax.ts';
import { PlanFacts } from './plan-facts.ts';
import type { Context } from './steps.ts';

/** Makes temporary tables for a check. With no right to, the check is left to the step. */
function withTables(names: readonly string[], statements: readonly string[]): Pick<DataCheck, 'before' | 'after'> {
  const handler = 'EXCEPTION WHEN insufficient_privilege OR read_only_sql_transaction THEN NULL';
  return {
    before: [block(`BEGIN\n${statements.join(';\n')};\n${handler};\nEND`)],
    after: [`DROP TABLE IF EXISTS ${names.join(', ')}`],
  };
}

/** Joining the table to itself would take quadratic time, so its rows are offered to a table that has the constraint. */
export function noOverlaps({ id, noun, definition: part }: NodeOf<'index'>, context: Context): DataCheck[] {
  const [offered, taken] = [`pg_temp.${standInName('offered', id)}`, `pg_temp.${standInName('taken', id)}`];
  // ON CONFLICT cannot use a deferrable constraint.
  const sql = part.kind === 'exclusion' && part.object.sql.replace(/\s+((NOT\s+)?DEFERRABLE|INITIALLY)\b[^)]*$/i, '');
  const constraint = indexShape(amended(part, { sql, deferrable: undefined }));
  const columns = columnsIn(constraint, PlanFacts.of(context).desired.get(part.table)?.columns ?? []).map(quote);
  return checkFuture(
    part.table,
    context,
    ({ label, from, keys }) => ({
      code: 'conflicting-rows',
      refusal: `${label} cannot take the ${noun} ${part.object.name}`,
      finding: ['conflict with another', 'conflicts with another'],
      remedy: 'Remove or change the rows that conflict.',
      from: `${offered} AS trueup_offered`,
      where: `NOT EXISTS (SELECT FROM ${taken} WHERE trueup_row = trueup_offered.trueup_row)`,
      keys,
      ...withTables(
        [offered, taken],
        [
          `CREATE TABLE ${offered} AS SELECT ${[...new Set([...columns, ...keys.map(({ sql }) => sql)])].join(', ')}, row_number() OVER () AS trueup_row FROM ${from}`,
          `CREATE TABLE ${taken} (LIKE ${offered}, ${open(constraint)})`,
          `INSERT INTO ${taken} SELECT * FROM ${offered} ON CONFLICT DO NOTHING`,
        ],
      ),
    }),
    { reach: 'own' },
  );
}

/** Whether each row of `source` has a remainder that a partition of `parent` takes. Only a table with that key can tell. */
export function allHashed(source: Table, parent: Table, context: Context): DataCheck[] {
  const model = `pg_temp.${standInName('hashed', ids.table(parent))}`;
  const misfit = hashGap(parent, PlanFacts.of(context).desired, model);
  if (misfit === undefined) return [];
  const key = parent.postgres?.partitionBy ?? '';
  const columns = parent.columns
    .filter((column) => columnsIn(key, [column]).length > 0)
    .map(({ name, type, collation }) => words(quote(name), type, collate(collation)));
  return checkFuture(source, context, (rows) => ({
    ...fitPartitions(rows, parent, misfit),
    ...withTables([model], [`CREATE TABLE ${model} (${columns.join(', ')}) PARTITION BY ${open(key)}`]),
  }));
}
