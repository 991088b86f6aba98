import type { Edit } from '../../../core/schema/edit.ts';
import type { Index, Table } from '../../../core/schema/table.ts';
import type { Fill } from '../model/fills.ts';
import { allIndexes, covers, sameParts } from '../model/indexes.ts';
import type { Context } from '../nodes.ts';
import { dropAndCreate } from '../rules/steps.ts';
import { usesAny } from '../syntax.ts';
import { clauseOf, type Clause } from './statement.ts';

/**
 * Splits a table's clauses around its backfill. A unique key or a check that the plan drops could reject the
 * backfill's values, so it goes first. Values that go to a helper column meet neither.
 */
export function liftConstraints(
  clauses: readonly Clause[],
  fills: readonly Fill[],
  [live, desired]: readonly [Table, Table],
  context: Context,
): { before: Clause[]; after: Clause[] } {
  const written = fills.flatMap(({ column, swaps }) => (swaps ? [] : column.name));
  for (const { name, generated } of live.columns) if (usesAny(generated?.sql, written)) written.push(name);
  const isInTheWay = (index: Index): boolean =>
    index.unique === true &&
    index.columns.some(({ name = '', sql }) => written.includes(name) || usesAny(sql, written)) &&
    !allIndexes(desired).some((other) => other.unique && sameParts(other, index));

  const [before, after]: [Clause[], Clause[]] = [[], []];
  for (const clause of clauses) {
    const { action, subject } = clause.edit;
    const dropped = <T extends { readonly name?: string }>(kind: string, parts: readonly T[]): T | undefined =>
      action === 'drop' && subject.kind === kind ? parts.find(({ name }) => name === subject.object.name) : undefined;
    const index = dropped('index', live.indexes);
    const lifts = index ? isInTheWay(index) : usesAny(dropped('check', live.checks)?.sql, written);
    if (lifts && index && servesForeignKey(index, live, context)) {
      // A foreign key cannot be without an index, so a plain one stands in until the ALTER.
      before.push(...asPlainIndex(index, live).map((edit) => clauseOf(edit, context)));
      after.push(clause);
    } else (lifts ? before : after).push(clause);
  }
  return { before, after };
}

function servesForeignKey(index: Index, table: Table, { schemas }: Context): boolean {
  const references = schemas.live.tables.flatMap(({ foreignKeys }) => foreignKeys.map((key) => key.references));
  const ends = [...table.foreignKeys, ...references.filter((reference) => reference.table === table.name)];
  return ends.some(({ columns = [] }) => covers(index, columns));
}

function asPlainIndex(index: Index, { name }: Table): Edit[] {
  const object = { name: index.name, columns: index.columns };
  return dropAndCreate({ kind: 'index', table: { name }, object });
}
