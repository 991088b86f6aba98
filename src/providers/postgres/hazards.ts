import { labelOf, type Identity } from '../../core/schema/identity.ts';
import { hazard, type Hazard, type HazardKind } from '../../planner/hazard.ts';
import type { Obstacle, Work } from '../../planner/step.ts';

/** What a statement does to a table for as long as it takes, which grows with the table. */
const costs = {
  /** Under ACCESS EXCLUSIVE. */
  rewrite: ['rewrites-table', 'blocks-reads', 'blocks-writes'],
  exclusiveScan: ['scans-table', 'blocks-reads', 'blocks-writes'],
  /** Under SHARE or SHARE ROW EXCLUSIVE. */
  sharedScan: ['scans-table', 'blocks-writes'],
  /** Under SHARE UPDATE EXCLUSIVE or less. */
  nonBlockingScan: ['scans-table'],
} as const satisfies Record<string, readonly HazardKind[]>;

export type Cost = keyof typeof costs;

/** `reason` is a clause such as `rewrites every row in the new type`. Work that blocks has no place in an online plan. */
export function risksOf(
  kind: Cost,
  object: Identity,
  reason: string,
  online: boolean,
): Pick<Work, 'hazards' | 'obstacles'> {
  const hazards = costs[kind].map((one) => hazard(one, object, reason));
  return online && kind !== 'nonBlockingScan' ? { hazards, obstacles: [notOnline(object, reason)] } : { hazards };
}

export function notOnline(object: Identity, reason: string): Obstacle {
  return {
    code: 'not-online',
    message: `The change to ${labelOf(object)} has no online form: it ${reason}, and holds a lock meanwhile.`,
    hint: 'Apply it without --online when the table can be locked, or reach the same end in smaller changes.',
  };
}

export function dropHazards(object: Identity, reason: string): Hazard[] {
  return [hazard('data-loss', object, reason), hazard('breaks-clients', object, 'queries that use it fail')];
}
