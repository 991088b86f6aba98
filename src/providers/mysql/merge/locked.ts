import { identify } from '../../../core/schema/identity.ts';
import type { Table } from '../../../core/schema/table.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { DataCheck, Obstacle, Work } from '../../../planner/step.ts';
import { notOnline } from '../hazards.ts';
import { drawsOnSequence } from '../model/columns.ts';
import type { Context } from '../nodes.ts';

const reason = 'locks the table, so that no row is written between the check of its values and their change';

/**
 * The statements that alter a table, as one step, since the lock that `checks` take lasts for one. They then see the
 * table before any of its statements, and a refusal leaves it as it was.
 */
export function underOneLock(
  works: readonly Work[],
  checks: readonly DataCheck[],
  [live, desired]: readonly [Table, Table],
  { online }: Context,
): Work {
  const table = identify('table', live);
  const hazards = works.flatMap((work) => work.hazards ?? []);
  const obstacles = works.flatMap((work) => work.obstacles ?? []);
  const isBrief = checks.some(({ findsAll }) => findsAll);
  if (!isBrief && !hazards.some(({ kind }) => kind === 'blocks-reads')) {
    hazards.push(hazard('blocks-reads', table, reason), hazard('blocks-writes', table, reason));
    if (online) obstacles.push(notOnline(table, `it ${reason}`));
  }
  const drawing = [...live.columns, ...desired.columns].find(drawsOnSequence);
  if (drawing) obstacles.push(cannotLock(live, drawing.name));
  return { operations: works.flatMap(({ operations }) => operations), hazards, obstacles };
}

/** Do not lock the sequence as well: the ALTER then fails all the same, or crashes the server. */
function cannotLock({ name }: Table, column: string): Obstacle {
  return {
    code: 'cannot-lock',
    message: `This change must lock ${name}, and the server alters no locked table with a sequence in a default.`,
    hint: `Remove the default of ${name}.${column} in one apply, make the change in the next, and then bring it back.`,
  };
}
