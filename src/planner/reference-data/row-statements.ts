import type { Table } from '../../core/schema/table.ts';
import { inBatches, runsOf } from '../../support/collections.ts';
import type { ForeignKeys } from './foreign-keys.ts';
import { orderDeletes, orderWrites, type Write } from './order-rows.ts';
import { type Literals, NULL } from './reference-table.ts';
import { deleteCondition, mayDelete, unlistedCondition, type RowChanges } from './row-changes.ts';

const rowsInOneInsert = 200;
const wholeNumber = /^\s*\+?(\d+)(?:\.0+)?\s*$/;

/** All the SQL that the rows need. `all` has parents first. Without `namesStored`, it names only what the spec lists. */
export function rowStatements(all: readonly RowChanges[], foreignKeys: ForeignKeys, namesStored: boolean): string[] {
  const writes = all.flatMap((changes): Write[] => [
    ...changes.updates.map(({ values, changed }) => ({
      kind: 'update' as const,
      changes,
      values,
      columns: [...changed.keys()],
    })),
    ...changes.inserts.map((values) => ({ kind: 'insert' as const, changes, values })),
  ]);
  const childrenFirst = all.toReversed().filter(mayDelete);
  const waiting = waitingToDelete(all, foreignKeys);
  const deletes = (late: boolean): string[] =>
    childrenFirst.flatMap((changes) =>
      waiting.has(changes.reference.table) === late ? deleteStatements(changes, foreignKeys, namesStored) : [],
    );
  return [
    ...all.flatMap(counterStatements),
    ...deletes(false),
    ...writeStatements(orderWrites(writes, foreignKeys)),
    ...deletes(true),
  ];
}

/** Deleting first frees unique values for new rows, but must wait where updates turn references away from the old ones. */
function waitingToDelete(all: readonly RowChanges[], foreignKeys: ForeignKeys): Set<Table> {
  const waiting = new Set<Table>();
  for (const { reference, updates } of all) {
    for (const { columns, parent } of foreignKeys.from(reference.table)) {
      if (updates.some(({ changed }) => columns.some((name) => changed.has(name)))) waiting.add(parent);
    }
  }
  for (const table of waiting) for (const { parent } of foreignKeys.from(table)) waiting.add(parent);
  return waiting;
}

/** These come first, so that a row with no id of its own does not draw one that is listed. */
function counterStatements({ reference, inserts, updates }: RowChanges): string[] {
  return reference.table.columns.flatMap(({ name }) => {
    const rules = reference.rulesOf(name);
    if (!rules.passCounter) return [];
    const written = new Set([
      ...inserts,
      ...updates.flatMap(({ values, changed }) => (changed.has(name) ? [values] : [])),
    ]);
    const numbers = reference.rows
      .flatMap(({ values, source }) => (written.has(values) ? source.cells : []))
      .flatMap(([given, text]) =>
        reference.column(given).name === name ? (wholeNumber.exec(text ?? '')?.[1] ?? []) : [],
      )
      .map(BigInt);
    return numbers.length === 0 ? [] : [rules.passCounter(numbers.reduce((a, b) => (a > b ? a : b)))];
  });
}

function deleteStatements(changes: RowChanges, foreignKeys: ForeignKeys, namesStored: boolean): string[] {
  const { reference, deletes, upserts } = changes;
  const start = `DELETE FROM ${reference.rules.table(reference.table)} WHERE`;
  if (upserts) return [`${start} ${deleteCondition(changes)}`];
  if (!namesStored) {
    // The count keeps a script that is run later from deleting more rows than its reader was told of.
    const unlisted = unlistedCondition(changes);
    const count = `SELECT COUNT(*) AS found FROM ${reference.rules.table(reference.table)} WHERE ${unlisted}`;
    return [`${start} ${unlisted}\n  AND (SELECT found FROM (${count}) AS unlisted) <= ${deletes.length}`];
  }
  const ordered = orderDeletes(
    deletes.map((values) => ({ kind: 'delete', changes, values })),
    foreignKeys,
  );
  return ordered.map(({ values }) => `${start} ${reference.condition(values)}`);
}

function writeStatements(writes: readonly Write[]): string[] {
  return runsOf(writes, (write, [first]) => sharesInsert(first, write)).flatMap((run) => {
    const [first] = run;
    if (first.kind === 'update') return [updateStatement(first)];
    return inBatches(run, rowsInOneInsert).map((batch) =>
      insertStatement(
        first,
        batch.map(({ values }) => values),
      ),
    );
  });
}

function sharesInsert(a: Write, b: Write): boolean {
  const sameTable = a.kind === 'insert' && b.kind === 'insert' && a.changes === b.changes && !a.changes.upserts;
  return sameTable && a.values.size === b.values.size && [...a.values.keys()].every((name) => b.values.has(name));
}

function insertStatement({ changes: { reference, upserts }, values }: Write, rows: readonly Literals[]): string {
  const { rules, table } = reference;
  const columns = [...values.keys()];
  const start = rules.insertInto(table, `(${columns.map((name) => rules.identifier(name)).join(', ')})`);
  const lists = rows.map((row) => columns.map((name) => row.get(name) ?? NULL).join(', '));
  if (!upserts) return `${start} VALUES${lists.map((list) => `${rows.length > 1 ? '\n ' : ''} (${list})`).join(',')}`;
  const missing = `NOT EXISTS (SELECT 1 FROM ${rules.table(table)} WHERE ${reference.condition(values)})`;
  return [start, 'SELECT', ...lists, rules.fromNothing, 'WHERE', missing].filter(Boolean).join(' ');
}

function updateStatement({ changes: { reference }, values, columns = [] }: Write): string {
  const { rules, table } = reference;
  const assignments = columns.map((name) => `${rules.identifier(name)} = ${values.get(name) ?? NULL}`);
  return `${rules.update(table)} SET ${assignments.join(', ')} WHERE ${reference.condition(values)}`;
}
