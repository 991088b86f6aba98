import type { Catalog } from '../../core/schema/catalog.ts';
import { RefusalError } from '../../support/errors.ts';
import { differences, inventoryOf, listLines, type Inventory } from '../fingerprint.ts';
import type { Manifest } from './manifest.ts';

/** Where an undo takes up its work, going by the folder's state and by what the database shows. */
export function stageOf(manifest: Manifest, now: Catalog, transactional: boolean): 'applied' | 'undoing' | 'undone' {
  const { state, before, after, scope, rowChanges } = manifest;
  const driftFrom = (inventory: Inventory): string[] => differences(inventory, inventoryOf(now, scope));
  const hasOldSchema = driftFrom(inventoryOf(before, scope)).length === 0;
  const drift = after && driftFrom(after);
  if (state === 'undone' && drift?.length === 0 && !hasOldSchema) {
    const message = 'This undo has been used, and its values are older than the apply that followed.';
    throw new RefusalError('undo-used', message);
  }
  if (state === 'saving' || state === 'undone') return 'undone';
  if (drift?.length === 0) return 'applied';
  // Without transactions, the old schema may be back while its values are not.
  const mayBeIdle = state === 'applying' ? rowChanges.length === 0 : state === 'undoing' && transactional;
  if (mayBeIdle && hasOldSchema) return 'undone';
  if (!drift) {
    throw new RefusalError('apply-unfinished', 'The apply that wrote this folder did not finish.', {
      hint: 'Run it again, with the same --undo-dir, and then undo it.',
    });
  }
  if (state === 'undoing') return state;
  throw new RefusalError('schema-drift', `The schema has moved on since the apply:\n${listLines(drift)}`, {
    hint: 'Undo the later changes first.',
  });
}
