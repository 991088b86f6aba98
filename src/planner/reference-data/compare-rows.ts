import type { Session } from '../../core/connection/session.ts';
import { inBatches } from '../../support/collections.ts';
import { TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import type { ForeignKeys } from './foreign-keys.ts';
import { type Literals, NULL, type ReferenceTable, rowError, type WantedRow } from './reference-table.ts';
import type { RowChanges, RowUpdate } from './row-changes.ts';
import { knownValues, type StoredRows } from './stored-rows.ts';

const queriesInOneTrip = 250;
/** Past this, `complete` is more likely on the wrong table than meant. */
const mostDeleted = 10_000;

type Found = Record<string, unknown>;

/** Has the server look each wanted row up by its key, and say which of its values would change. */
export async function compareRows(
  reference: ReferenceTable,
  stored: StoredRows,
  foreignKeys: ForeignKeys,
  session: Session,
): Promise<RowChanges> {
  const inserts: Literals[] = [];
  const updates: RowUpdate[] = [];
  const matched: [identity: string, row: WantedRow][] = [];
  for (const batch of inBatches(reference.rows, queriesInOneTrip)) {
    const results = await session.queryAll(batch.map(({ values }) => lookUp(reference, stored, values)));
    batch.forEach((row, index) => {
      const [found, second] = results[index] ?? [];
      if (second) {
        const message = `the key ${reference.describe(row.values)} matches several rows of ${reference.label}`;
        throw rowError(row.source, message, 'Remove the repeats, or name columns in "key" that are unique.');
      }
      if (!found) return void inserts.push(row.values);
      matched.push([reference.identity(literalsOf(found, reference.key)), row]);
      const changed = changedColumns(row.values, found, stored);
      if (changed.size > 0) updates.push({ values: row.values, changed });
    });
  }
  // The server may take two spellings for one key.
  reference.refuseRepeats(matched);
  const kept = new Set(matched.map(([identity]) => identity));
  return {
    reference,
    inserts,
    updates,
    deletes: reference.complete ? await unlisted(reference, stored, kept, foreignKeys, session) : [],
  };
}

function lookUp(reference: ReferenceTable, stored: StoredRows, values: Literals): string {
  const differences = [...values].flatMap(([name, literal], index) => {
    const value = stored.sqlFor(name);
    if (value === undefined) return [];
    const rules = reference.rulesOf(name);
    const same = literal === NULL ? `${value} IS NULL` : rules.same(value, literal);
    return [`CASE WHEN ${same} THEN NULL ELSE ${rules.readBack(value)} END AS old_${index}`];
  });
  const selected = [...readBack(reference, stored, reference.key), ...differences].join(', ');
  return `SELECT ${selected} FROM ${stored.from} WHERE ${reference.condition(values, knownValues(stored))} LIMIT 2`;
}

function changedColumns(values: Literals, found: Found, stored: StoredRows): RowUpdate['changed'] {
  const changed = new Map<string, string | undefined>();
  [...values.keys()].forEach((name, index) => {
    const old = found[`old_${index}`];
    if (typeof old === 'string') changed.set(name, old);
    else if (old !== null || stored.sqlFor(name) === undefined) changed.set(name, undefined);
  });
  return changed;
}

async function unlisted(
  reference: ReferenceTable,
  stored: StoredRows,
  kept: ReadonlySet<string>,
  foreignKeys: ForeignKeys,
  session: Session,
): Promise<Literals[]> {
  const { table, key, label } = reference;
  const ties = foreignKeys
    .from(table)
    .flatMap((link) => (link.parent === table ? [...link.columns, ...link.parentColumns] : []));
  const columns = [...new Set([...key, ...ties])].filter((name) => stored.sqlFor(name) !== undefined);
  const selected = readBack(reference, stored, columns).join(', ');
  const order = key.map((name) => stored.sqlFor(name)).join(', ');
  const found = await session.query(
    `SELECT ${selected} FROM ${stored.from} ORDER BY ${order} LIMIT ${kept.size + mostDeleted + 1}`,
  );
  const rows = found.map((row) => literalsOf(row, columns)).filter((values) => !kept.has(reference.identity(values)));
  if (rows.length <= mostDeleted) return rows;
  throw new TrueupError(
    'limit-exceeded',
    `${label} holds more than ${counted(mostDeleted, 'row')} that the spec does not list.`,
    {
      hint: 'Check that `complete` is meant for this table. If it is, delete them yourself first.',
    },
  );
}

function readBack(reference: ReferenceTable, stored: StoredRows, columns: readonly string[]): string[] {
  return columns.map(
    (name, index) => `${reference.rulesOf(name).readBack(stored.sqlFor(name) ?? NULL)} AS value_${index}`,
  );
}

function literalsOf(found: Found, columns: readonly string[]): Literals {
  return new Map(columns.map((name, index) => [name, found[`value_${index}`] as string]));
}
