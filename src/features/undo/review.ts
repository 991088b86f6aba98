import { identifyPart } from '../../core/schema/identity.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import type { Plan } from '../../planner/plan.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import { RefusalError } from '../../support/errors.ts';
import { counted, listed } from '../../support/words.ts';
import type { Manifest, SavedValueSet, UndoFolder } from './folder.ts';
import { renamedValueSet, type SavedValues } from './values.ts';

/** Reads every saved file through, and adds to the plan what the rows written since the apply put at risk. */
export async function withRowsReviewed(
  plan: Plan,
  manifest: Manifest,
  folder: UndoFolder,
  values: SavedValues,
): Promise<Plan> {
  const renames = new Renames(manifest.renames);
  const hazards: Hazard[] = [];
  for (const valueSet of manifest.valueSets) {
    const current = renamedValueSet(valueSet, renames);
    const needy = requiredColumns(valueSet, manifest);
    const others =
      needy.length > 0
        ? await values.countOthers(current, folder.readRows(valueSet))
        : await readThrough(folder, valueSet);
    if (others > 0) {
      const rows = `${counted(others, 'row')} of ${nameLabel(current.table)}`;
      throw new RefusalError(
        'cannot-undo',
        `${rows} came after the apply, so no value of ${listed(needy)} was saved, and one is required.`,
        {
          hint: 'Move those rows elsewhere, undo, and put them back with values.',
        },
      );
    }
    if (valueSet.overwritten.length === 0 || (await values.digestOfOverwritten(current)) === valueSet.digestAfter)
      continue;
    const reason = 'its rows have changed since the apply, and the saved values would replace what they hold';
    hazards.push(
      ...valueSet.overwritten.map((name) => hazard('data-loss', identifyPart('column', valueSet.table, name), reason)),
    );
  }
  return { ...plan, hazards: [...plan.hazards, ...hazards] };
}

/** Those that a row with nothing saved could not do without. */
function requiredColumns({ kind, table, columns, overwritten }: SavedValueSet, { before }: Manifest): string[] {
  if (kind !== 'columns') return [];
  const old = before.schema.tables.find((one) => nameKey(one) === nameKey(table));
  return (old?.columns ?? [])
    .filter(({ name, notNull }) => notNull && columns.some((column) => column.name === name))
    .filter((column) => column.default === undefined || overwritten.includes(column.name))
    .map(({ name }) => name);
}

async function readThrough(folder: UndoFolder, valueSet: SavedValueSet): Promise<0> {
  const batches = folder.readRows(valueSet)[Symbol.asyncIterator]();
  while (!(await batches.next()).done);
  return 0;
}
