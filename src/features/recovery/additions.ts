import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { identifySubject, labelOf, uniqueNameOf, type Identity } from '../../core/schema/identity.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type ForeignKey, type Table } from '../../core/schema/table.ts';
import { type SqlDialect } from '../../core/sql/dialect.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { checkRows } from '../../executor/pipeline.ts';
import { findTable } from '../../planner/future-rows.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import type { DataCheck } from '../../planner/step.ts';
import { indexBy } from '../../support/collections.ts';
import { RefusalError } from '../../support/errors.ts';
import { identifyStore, type Store } from './own-values.ts';
import { asidePrefix } from './reverse-renames.ts';
import { withoutLooseKeys } from './rollback-plan.ts';
import type { Attempt } from './rollback.ts';

/** Something that the apply added, and that a rollback must leave. It has the names that it has now. */
export interface Kept {
  readonly identity: Identity;
  /** A sentence without its full stop. */
  readonly reason: string;
}

/** So many rows are read before a client notices that their table is locked. */
const mostRowsUnderBriefLock = 10_000;

/** The tables, columns and sequences of `now` that the plan has added. `old` has the renames that took effect. */
export function additionsIn(now: Schema, old: Schema, wanted: Schema): Store[] {
  const isAdded = (
    object: QualifiedName,
    had: readonly QualifiedName[],
    planned: readonly QualifiedName[] = [],
  ): boolean =>
    !had.some(({ name }) => name === object.name) &&
    (object.name.startsWith(asidePrefix) || planned.some(({ name }) => name === object.name));
  return [
    ...now.tables.flatMap((table): Store[] => {
      const had = findTable(old, table);
      if (!had) return isAdded(table, [], wanted.tables) ? [{ table }] : [];
      return table.columns
        .filter((column) => !column.generated && isAdded(column, had.columns, findTable(wanted, table)?.columns))
        .map((column) => ({ table, column }));
    }),
    ...now.sequences
      .filter((sequence) => isAdded(sequence, old.sequences, wanted.sequences))
      .map((table) => ({ table, isSequence: true }) as const),
  ];
}

/** Looks, with no lock, for those that cannot be dropped, so that the rollback can be planned around them. */
export async function findKept(attempt: Attempt, stores: readonly Store[], mayBlock: boolean): Promise<Kept[]> {
  const { database, ownValues, provenance } = attempt;
  const { execution, session, provider } = database;
  const stepOf = (check: DataCheck): PlanStep[] => [
    { operations: [], sql: [], hazards: [], checks: [check], transaction: 'shared' },
  ];
  const isRefused = (work: Promise<void> | undefined): Promise<boolean> =>
    Promise.resolve(work).then(
      () => false,
      (error: unknown) => {
        if (error instanceof RefusalError) return true;
        throw error;
      },
    );
  const reasonFor = async (store: Store): Promise<string | undefined> => {
    const check = ownValues.check(store);
    if (await isRefused(checkRows(database, stepOf(check)))) return 'may hold what others have written';
    const isLockable = !store.column || provenance.canLock(store.table);
    if (!isLockable || (await isRefused(execution.vet?.(stepOf(underLock(check, store.table)), session))))
      return 'could not be locked, to make sure that nobody writes to it';
    if (mayBlock || !store.column) return undefined;
    const from = `(SELECT 1 AS one FROM ${provider.rows.table(store.table)} LIMIT 1 OFFSET ${mostRowsUnderBriefLock}) AS trueup_more`;
    const isLarge = await isRefused(checkRows(database, stepOf({ ...check, from, where: '1 = 1' })));
    return isLarge ? 'would have to be read under a lock that stops readers' : undefined;
  };
  const kept: Kept[] = [];
  for (const store of stores) {
    const [identity, reason] = [identifyStore(store), await reasonFor(store)];
    if (reason) kept.push({ identity, reason: `the ${identity.kind} ${labelOf(identity)} ${reason}` });
  }
  return kept;
}

function underLock(check: DataCheck, { schema, name }: QualifiedName): DataCheck {
  return { ...check, at: 'step', locks: [{ table: { schema, name }, mode: 'exclusive' }] };
}

/** The goal, with what is kept and what its defaults need. `now` has the old names, as the goal does. */
export function withKept(
  goal: Schema,
  now: Schema,
  kept: readonly Kept[],
  renames: Renames,
  dialect: SqlDialect,
): Schema {
  if (kept.length === 0) return goal;
  const keptOf = (kind: string): Identity[] => kept.flatMap(({ identity }) => (identity.kind === kind ? identity : []));
  const usedBy = (column: Column): string[] =>
    mentionedNames(column.default && 'sql' in column.default ? column.default.sql : '', dialect).flatMap(
      ({ parts }) => parts,
    );
  const withColumns = (table: Table): Table => {
    const found = findTable(now, table) ?? table;
    const names = new Set(
      keptOf('column').flatMap(({ table: owner, name }) => (owner === renames.newName(table) ? name : [])),
    );
    for (const name of names)
      for (const other of found.columns.filter((one) => one.name === name).flatMap(usedBy)) names.add(other);
    const added = found.columns.filter(
      ({ name }) => names.has(name) && !table.columns.some((one) => one.name === name),
    );
    // A counter cannot be without its key.
    return added.some(({ autoIncrement }) => autoIncrement)
      ? found
      : { ...table, columns: [...table.columns, ...added] };
  };
  // A new table's foreign key goes if its parent's columns are changed back.
  const stays = (key: ForeignKey): boolean => {
    const [was, will] = [now, goal].map((schema) =>
      findTable(schema, referencedTable(key))?.columns.filter(({ name }) => key.references.columns?.includes(name)),
    );
    return (
      !will || will.every(({ type, collation }, at) => type === was?.[at]?.type && collation === was[at].collation)
    );
  };
  const added = keptOf('table').flatMap((table) => findTable(now, table) ?? []);
  const tables = [
    ...goal.tables.map(withColumns),
    ...added.map((table) => ({ ...table, foreignKeys: table.foreignKeys.filter(stays) })),
  ];
  const byName = indexBy(tables, nameKey);
  const needed = new Set([
    ...keptOf('sequence').map(({ name }) => name),
    ...tables.flatMap(({ columns }) => columns.flatMap(usedBy)),
  ]);
  const sequences = [...now.sequences.filter(({ name }) => needed.has(name)), ...goal.sequences];
  return {
    ...goal,
    tables: tables.map((table) => withoutLooseKeys(table, byName)),
    sequences: [...indexBy(sequences, nameKey).values()],
  };
}

/** The plan's steps, each of which drops a store only if, under its lock, it holds nothing but the apply's own values. */
export function guardDrops(
  { ownValues }: Attempt,
  { steps, hazards }: Plan,
  now: Schema,
  renames: Renames,
): PlanStep[] {
  const lost = new Set(hazards.flatMap(({ kind, identity }) => (kind === 'data-loss' ? uniqueNameOf(identity) : [])));
  const storeOf = ({ kind, schema, table: owner, name }: Identity): Store | undefined => {
    if (kind === 'sequence') return { table: { schema, name }, isSequence: true };
    const table = findTable(now, { schema, name: owner ?? name });
    if (!table || kind === 'table') return table && { table };
    const column = kind === 'column' ? table.columns.find((one) => one.name === name) : undefined;
    return column && !column.generated ? { table, column } : undefined;
  };
  return steps.map((step) => {
    const guards = step.operations
      .flatMap((operation) => toEdits(operation))
      .flatMap(({ action, subject }) => (action === 'drop' ? identifySubject(subject) : []))
      .flatMap((identity) => (lost.has(uniqueNameOf(identity)) && storeOf(identity)) || [])
      .map((store) => underLock(ownValues.check(store, renames.newName(store.table)), store.table));
    return { ...step, checks: [...step.checks, ...guards] };
  });
}
