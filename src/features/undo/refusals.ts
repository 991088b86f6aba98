import { isDatabaseError } from '../../core/connection/database-error.ts';
import { nameKey, nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import { identify } from '../../core/schema/identity.ts';
import { Renames } from '../../core/schema/renames.ts';
import { Gate, type HazardPolicy } from '../../executor/gate.ts';
import { findTable } from '../../planner/future-rows.ts';
import { hazard } from '../../planner/hazard.ts';
import type { Plan } from '../../planner/plan.ts';
import { indexBy } from '../../support/collections.ts';
import { RefusalError } from '../../support/errors.ts';
import { listed, shellWord } from '../../support/words.ts';
import { withWritersOut } from './locks.ts';
import type { Manifest, ValueSet } from './manifest.ts';
import type { SavedValues } from './values.ts';

/** The size up to which reading a table under its lock counts as a short wait for writers. */
const briefly = { rows: 25_000, bytes: 64 * 2 ** 20 };

/** For an apply that no undo could take back. `remedy` is a sentence. */
export function cannotUndo(message: string, remedy: string): RefusalError {
  return new RefusalError('cannot-undo', message, {
    hint: `${remedy} Or make a backup yourself, and apply without --undo-dir.`,
  });
}

/** Refuses a plan that loses what an undo has no way to save. */
export function refuseUnsavable({ changes, lostUnmanaged = [] }: Plan): void {
  const virtual = changes.filter(
    ({ action, identity }) =>
      identity.kind === 'virtualTable' && action !== 'create' && action !== 'rename' && action !== 'alter',
  );
  const lost = [
    ...virtual.map(({ name }) => `the contents of the virtual table ${name}`),
    // An undo manages every kind of object, also those that the spec does not state.
    ...lostUnmanaged
      .filter((one) => !('section' in one))
      .map(({ kind, label }) => `the ${kind} ${label} (which trueup does not manage)`),
  ];
  if (lost.length > 0)
    throw cannotUndo(`An undo could not bring back ${listed(lost)}.`, 'Make that change beforehand, by itself.');
}

/** For finishing an interrupted apply, which has saved nothing of a table or column that was added since it began. */
export function refuseNewerLosses({ hazards }: Plan, { before, renames }: Manifest): void {
  const renamed = new Renames(renames);
  const newer = hazards.filter(({ kind, identity }) => {
    if (kind !== 'data-loss' || (identity.kind !== 'table' && identity.kind !== 'column')) return false;
    const { schema, name, table = name } = identity;
    const old = findTable(before.schema, { schema, name: renamed.oldName({ schema, name: table }) });
    return !old || (identity.kind === 'column' && !old.columns.some((column) => column.name === name));
  });
  if (newer.length === 0) return;
  const names = listed(newer.map(({ object }) => object));
  throw cannotUndo(
    `An undo could not bring back ${names}, added after this apply first began.`,
    'Drop that yourself first.',
  );
}

/** A column that comes back is its table's last, so a row that was saved as one value would no longer fit. */
export async function refuseLostFields({ storage, database }: SavedValues, table: QualifiedName): Promise<void> {
  const holders = (await storage.rowHolders?.(database.session, table)) ?? [];
  if (holders.length === 0) return;
  const message = `An undo could not bring back the dropped fields of the rows of ${nameLabel(table)} that are stored in ${listed(holders)}.`;
  throw cannotUndo(message, 'First convert those values to another type, such as jsonb.');
}

/** Past versions of rows are not saved, and writing a value back would make another. */
export async function refuseLostHistory(values: SavedValues, table: QualifiedName): Promise<void> {
  if (!(await values.storageOf(table)).keepsHistory) return;
  const message = `An undo could not bring back the history of ${nameLabel(table)}, which is system-versioned.`;
  throw cannotUndo(message, 'First switch its versioning off.');
}

/** For a set that has no key. It may go ahead only while it has nothing to save. */
export async function refuseUnmatchable(values: SavedValues, valueSet: ValueSet): Promise<void> {
  const { kind, table, columns, unless = 'TRUE' } = valueSet;
  const first = columns[0]?.name ?? '';
  const needy = kind === 'nulls' ? `${values.database.provider.rows.identifier(first)} IS NULL` : undefined;
  const found = kind === 'reversible' ? values.hasValue(table, first, unless) : values.hasMoreRowsThan(table, 0, needy);
  if (!(await found)) return;
  const { hasChildTables, keepsHistory } = await values.storageOf(table);
  if (keepsHistory) await refuseLostHistory(values, table);
  const what = listed(columns.map(({ name }) => `${nameLabel(table)}.${name}`));
  const why = hasChildTables
    ? 'other tables inherit from it, so no key tells its rows apart'
    : 'the table has no key that the plan leaves alone';
  const fate = kind === 'reversible' ? 'might not convert back exactly, and could' : 'could';
  throw cannotUndo(
    `The values of ${what} ${fate} not be put back in their rows, because ${why}.`,
    'First give it a primary key, or a unique key of NOT NULL columns.',
  );
}

/**
 * The keys of the tables whose backfills must run with no lock. To save any other values, writers must be kept out of the
 * table while it is read, so it refuses where that is not permitted, or would take longer than the options allow.
 */
export async function unlockableTables(
  values: SavedValues,
  valueSets: readonly ValueSet[],
  { online, allow, deny = [] }: HazardPolicy & { readonly online?: boolean },
  nameNow = (table: QualifiedName): QualifiedName => table,
): Promise<Set<string>> {
  const { storage, database } = values;
  const gate = new Gate({ allow, deny: online ? [...deny, 'blocks-writes'] : deny });
  const blocking = ['blocks-writes', ...(storage.lock ? (['blocks-reads'] as const) : [])] as const;
  const sizes = indexBy(database.metaStore.catalog.sizes, nameKey);
  const unlockable = new Set<string>();
  for (const { kind, table: old } of valueSets) {
    const table = nameNow(old);
    const refused = gate.refused(blocking.map((name) => hazard(name, identify('table', table), '')));
    const isLarge = async (): Promise<boolean> =>
      (sizes.get(nameKey(table))?.bytes ?? 0) > briefly.bytes ||
      values.reading(table, () => values.hasMoreRowsThan(table, briefly.rows));
    // Nobody is writing to a table that is about to be dropped.
    if (kind === 'table' || refused.length === 0 || !(await isLarge())) {
      if (storage.lock) await refuseUnlockable(values, table);
    } else if (kind === 'nulls') {
      unlockable.add(nameKey(old));
    } else {
      const flags = refused.map((one) => `--allow ${shellWord(`${one.kind}:${one.object}`)}`).join(' ');
      const message = `To save every value that the plan drops or converts in ${nameLabel(table)}, writers must wait while it is read, and it is too large for that to be brief.`;
      throw cannotUndo(message, `Pass ${flags}.`);
    }
  }
  return unlockable;
}

async function refuseUnlockable(values: SavedValues, table: QualifiedName): Promise<void> {
  await withWritersOut(values, [table], () => Promise.resolve()).catch((error: unknown) => {
    if (!isDatabaseError(error, 'permission-denied')) throw error;
    const message = `This account may not lock ${nameLabel(table)}, so an undo could lack what is written to it meanwhile.`;
    throw cannotUndo(message, 'Grant it LOCK TABLES.');
  });
}
