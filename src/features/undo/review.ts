import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { identifyPart } from '../../core/schema/identity.ts';
import { findRenames, Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Column } from '../../core/schema/table.ts';
import { findTable } from '../../planner/future-rows.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import { RefusalError } from '../../support/errors.ts';
import { counted, listed } from '../../support/words.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { findWrites, type Writes } from './baseline.ts';
import type { UndoFolder } from './folder.ts';
import { renamedValueSet, type Manifest, type SavedValueSet } from './manifest.ts';
import type { SavedValues } from './values.ts';

/** A column whose saved values are yet to be put back. */
export interface DueColumn {
  /** As it was before the apply. */
  readonly old: Column;
  /** As it is now, unless it was dropped. */
  readonly live: Column | undefined;
  /** Its place among the set's overwritten columns, or -1. */
  readonly place: number;
}

/** A value set that is yet to be put back, wholly or in part. */
export interface DueSet {
  /** Its place in the manifest. */
  readonly index: number;
  readonly saved: SavedValueSet;
  /** Under the names that things have now. */
  readonly current: SavedValueSet;
  /** Empty for a whole table. */
  readonly columns: readonly DueColumn[];
}

export interface ReviewedSet extends DueSet {
  readonly writes: Writes;
  readonly hazards: readonly Hazard[];
}

/** What is left to put back. In `schema`, nothing that the apply added has the old name of something that it renamed. */
export function dueSets({ before, renames, valueSets }: Manifest, schema: Schema): DueSet[] {
  const undoing = findRenames(withRenamesUndone(before.schema, new Renames(renames)), schema);
  return valueSets.flatMap((saved, index): DueSet | [] => {
    const { kind, table, overwritten, restored = [] } = saved;
    if (kind === 'table') return restored.length > 0 ? [] : { index, saved, current: saved, columns: [] };
    const nameNow = (column: string): string => undoing.oldPartName('column', table, column);
    const current = renamedValueSet(saved, {
      newName: (old) => undoing.oldName(old),
      newPartName: (_, __, column) => nameNow(column),
    });
    const liveColumns = findTable(schema, current.table)?.columns ?? [];
    const columns = (findTable(before.schema, table)?.columns ?? [])
      .filter((old) => saved.columns.some(({ name }) => name === old.name))
      .map((old) => {
        const live = liveColumns.find(({ name }) => name === nameNow(old.name));
        return { old, live, place: overwritten.indexOf(old.name) };
      })
      .filter((column) => !restored.includes(column.old.name) || !hasOldType(column) || column.live?.generated);
    const isIdle = kind === 'reversible' || (kind === 'nulls' && saved.rows === 0);
    return isIdle || columns.length === 0 ? [] : { index, saved, current, columns };
  });
}

export function hasOldType({ old, live }: DueColumn): boolean {
  return live?.type === old.type && live.collation === old.collation;
}

/** Whether some of the column's present values stay, and so must be converted back. */
export function isCarried({ saved, writes }: ReviewedSet, { old, place }: DueColumn): boolean {
  const found = writes.columns.get(place);
  return (
    found !== undefined &&
    !saved.computed.includes(old.name) &&
    (found.added > 0 || (writes.certain && found.changed.size > 0))
  );
}

/** Reads every file through, so that a damaged one or a value that is too long stops the undo before it begins. */
export async function verifyFiles(values: SavedValues, folder: UndoFolder): Promise<void> {
  const { valueSets, rowChanges } = folder.manifest;
  for (const saved of [...valueSets, ...rowChanges]) {
    for await (const rows of folder.readRows(saved)) values.refuseOversized(saved, rows);
  }
}

/**
 * Finds what has been written since the apply. It refuses if a row has no way back, and gives a hazard for each column
 * in which saved values would replace written ones. With `passesOverListed`, the reference rows that the apply wrote are
 * yet to be taken back, and are left out.
 */
export async function reviewSet(
  values: SavedValues,
  folder: UndoFolder,
  due: DueSet,
  passesOverListed = false,
): Promise<ReviewedSet> {
  const { saved, current, columns } = due;
  const overwritten = columns.filter(({ place }) => place >= 0);
  const required = columns.filter(({ old, place }) => old.notNull && (place >= 0 || old.default === undefined));
  if (overwritten.length + required.length === 0)
    return { ...due, writes: { newRows: 0, columns: new Map(), certain: true }, hazards: [] };
  const listedRows = folder.manifest.rowChanges.filter(
    ({ table }) => passesOverListed && nameKey(table) === nameKey(current.table),
  );
  const others = listedRows.map(({ where }) => `NOT (${where})`).join(' AND ') || undefined;
  const writes = await findWrites(
    values,
    folder,
    current,
    overwritten.map(({ place }) => place),
    others,
  );
  const added = ({ place }: DueColumn): number => writes.columns.get(place)?.added ?? 0;
  const refuse = (rows: number, reason: string, hint: string): never => {
    const message = `${counted(rows, 'row')} of ${nameLabel(current.table)} came after the apply, ${reason}.`;
    throw new RefusalError('cannot-undo', message, { hint });
  };
  const move = 'Move those rows elsewhere, undo, and put them back with values.';

  const lacking = required.filter((column) => added(column) < writes.newRows);
  if (lacking.length > 0) {
    const names = listed(lacking.map(({ old }) => old.name));
    refuse(
      writes.newRows - Math.min(...lacking.map(added)),
      `so no value of ${names} was saved, and one is required`,
      move,
    );
  }
  const isComputed = ({ old }: DueColumn): boolean => saved.computed.includes(old.name);
  const stranded = overwritten.find((column) => isComputed(column) && added(column) > 0);
  if (stranded)
    refuse(
      added(stranded),
      `and nothing says how to convert ${stranded.old.name} back from what \`using\` made of it`,
      move,
    );

  const reviewed = { ...due, writes, hazards: [] };
  for (const column of overwritten) if (isCarried(reviewed, column)) await refuseDamage(values, due, column);
  const reason = writes.certain
    ? 'its rows have changed since the apply, and the saved values would replace what they hold'
    : 'its rows may have changed since the apply, and the saved values would replace what they hold';
  const hazards = overwritten
    .filter((column) => writes.columns.get(column.place)?.changed.size && (isComputed(column) || !writes.certain))
    .map(({ old }) => hazard('data-loss', identifyPart('column', saved.table, old.name), reason));
  return { ...reviewed, hazards };
}

/** A plan checks its own plain conversions, but not one that it is given as a hint. */
async function refuseDamage(values: SavedValues, { current: { table } }: DueSet, column: DueColumn): Promise<void> {
  const { old, live } = column;
  if (!live || hasOldType(column)) return;
  const damaged = values.storage.helpers?.conversion(live, old, values.database.session).damaged;
  const [rows = 0] = damaged === undefined ? [] : await values.count(table, damaged);
  if (rows === 0) return;
  const message = `${nameLabel(table)}.${live.name} has been written since the apply, and ${counted(rows, 'value')} would not fit ${old.type}.`;
  throw new RefusalError('cannot-undo', message, { hint: 'Change those values, or move their rows elsewhere.' });
}
