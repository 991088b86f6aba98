import type { Edit } from '../../../core/schema/edit.ts';
import type { Index, Table } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { named } from '../model/columns.ts';
import { columnsOf } from '../model/indexes.ts';
import type { Context } from '../nodes.ts';
import { usesAny } from '../syntax.ts';
import type { Clause } from './statement.ts';

/** The clauses, as one list for each statement. A reference system changes only while no spatial index is there. */
export function stagesOf(clauses: readonly Clause[], table: Table, context: Context): Clause[][] {
  const changesSrid = clauses.some(({ edit }) => edit.action === 'alter' && edit.attributes.includes('mysql.srid'));
  const spatial = clauses.filter(({ edit }) => changesSrid && indexOf(edit, table)?.method === 'spatial');
  const before = spatial.filter(({ edit }) => edit.action === 'drop');
  const after = spatial.filter(({ edit }) => edit.action === 'create');
  const rest = clauses.filter((clause) => !before.includes(clause) && !after.includes(clause));
  return [before, ...aroundGenerated(rest, table, context), after].filter((stage) => stage.length > 0);
}

/**
 * MySQL drops no column that a generated one reads, even if the statement drops or changes that as well. So a column
 * that goes for good is dropped afterwards, and the generated columns that read one that comes back are dropped
 * beforehand. They hold no values of their own.
 */
function aroundGenerated(clauses: readonly Clause[], table: Table, { target }: Context): Clause[][] {
  const generated = table.columns.filter((column) => column.generated);
  if (generated.length === 0 || capabilitiesOf(target.server).dropsUnderExpressions) return [[...clauses]];
  const readersOf = (name: string): string[] =>
    generated.filter((column) => usesAny(column.generated?.sql, [name])).map((column) => column.name);
  const on = (name: string, ...actions: string[]): Clause[] =>
    clauses.filter(
      ({ edit: { action, subject } }) =>
        subject.kind === 'column' && subject.object.name === name && actions.includes(action),
    );
  const dropped = table.columns.map(({ name }) => name).filter((name) => on(name, 'drop').length > 0);

  const early = new Set(dropped.filter((name) => on(name, 'create', 'alter').length > 0).flatMap(readersOf));
  const late = dropped.filter(
    (name) => on(name, 'create', 'alter').length === 0 && readersOf(name).some((reader) => !early.has(reader)),
  );
  for (const name of early) if (dropped.includes(name)) for (const reader of readersOf(name)) early.add(reader);
  // A generated column reads only those before it.
  const backwards = generated.map(({ name }) => name).reverse();
  const before = backwards
    .filter((name) => early.has(name) && on(name, 'drop', 'alter').length === 1)
    .map((name) => on(name, 'drop', 'alter'));
  before[0]?.unshift(...clauses.filter((clause) => dropsUserOf(early, clause, table)));
  const lateNames = late.filter((name) => !early.has(name));
  const after = [
    ...backwards.filter((name) => lateNames.includes(name)).map((name) => on(name, 'drop')),
    lateNames.filter((name) => !backwards.includes(name)).flatMap((name) => on(name, 'drop')),
  ];
  const moved = new Set([...before, ...after].flat());
  return [...before, clauses.filter((clause) => !moved.has(clause)), ...after];
}

/** Whether the clause drops an index or a check on one of the columns. */
function dropsUserOf(columns: ReadonlySet<string>, { edit }: Clause, table: Table): boolean {
  const { action, subject } = edit;
  if (action !== 'drop') return false;
  if (subject.kind === 'check') return usesAny(named(table.checks, subject.object.name)?.sql, columns);
  const index = indexOf(edit, table);
  return index !== undefined && columnsOf(index).some((name) => columns.has(name));
}

/** A drop carries only the index's name. */
function indexOf({ action, subject }: Edit, { indexes }: Table): Index | undefined {
  if (subject.kind !== 'index') return undefined;
  return action === 'drop' ? named(indexes, subject.object.name) : subject.object;
}
