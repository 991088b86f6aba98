import type { Hazard } from '../../planner/hazard.ts';
import type { Plan } from '../../planner/plan.ts';
import { nameKey, nameLabel } from '../../schema/common.ts';
import { Renames } from '../../schema/renames.ts';
import { RefusalError } from '../../support/errors.ts';
import { counted, listed } from '../../support/words.ts';
import type { Manifest, SavedHolding, UndoFolder } from './folder.ts';
import { renamedHolding, type Values } from './values.ts';

/** Reads every saved file through, and adds to the plan what the rows written since the apply put at risk. */
export async function withRowsReviewed(
  plan: Plan,
  manifest: Manifest,
  folder: UndoFolder,
  values: Values,
): Promise<Plan> {
  const renames = new Renames(manifest.renames);
  const hazards: Hazard[] = [];
  for (const holding of manifest.holdings) {
    const current = renamedHolding(holding, renames);
    const needy = requiredColumns(holding, manifest);
    const others =
      needy.length > 0
        ? await values.countOthers(current, folder.readRows(holding))
        : await readThrough(folder, holding);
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
    if (holding.overwritten.length === 0 || (await values.digestOfOverwritten(current)) === holding.digestAfter)
      continue;
    const reason = 'its rows have changed since the apply, and the saved values would replace what they hold';
    hazards.push(
      ...holding.overwritten.map((name): Hazard => ({
        kind: 'data-loss',
        object: `${nameLabel(holding.table)}.${name}`,
        reason,
      })),
    );
  }
  return { ...plan, hazards: [...plan.hazards, ...hazards] };
}

/** Those that a row with nothing saved could not do without. */
function requiredColumns({ kind, table, columns, overwritten }: SavedHolding, { before }: Manifest): string[] {
  if (kind !== 'columns') return [];
  const old = before.schema.tables.find((one) => nameKey(one) === nameKey(table));
  return (old?.columns ?? [])
    .filter(({ name, notNull }) => notNull && columns.some((column) => column.name === name))
    .filter((column) => column.default === undefined || overwritten.includes(column.name))
    .map(({ name }) => name);
}

async function readThrough(folder: UndoFolder, holding: SavedHolding): Promise<0> {
  const batches = folder.readRows(holding)[Symbol.asyncIterator]();
  while (!(await batches.next()).done);
  return 0;
}
