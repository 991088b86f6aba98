import { labelOf, type Identity } from '../../core/schema/identity.ts';
import { hazard, type Hazard, type HazardKind } from '../../planner/hazard.ts';
import type { Obstacle, Work } from '../../planner/step.ts';
import type { Cost } from './rules/costs.ts';

const effects: Record<Cost, readonly (readonly [HazardKind, string])[]> = {
  instant: [],
  metadata: [],
  scan: [['scans-table', 'reads the whole table to build the index']],
  rebuild: [['rewrites-table', 'rebuilds the table']],
  onlineCopy: [['rewrites-table', 'copies the table']],
  locked: [
    ['scans-table', 'reads the whole table to build the index'],
    ['blocks-writes', 'blocks writes while the index is built'],
  ],
  copy: [
    ['rewrites-table', 'copies the table'],
    ['blocks-writes', 'blocks writes while the table is copied'],
  ],
};

/** What a change of this cost risks. */
export function risksOf(cost: Cost, object: Identity, online: boolean): Pick<Work, 'hazards' | 'obstacles'> {
  const hazards = effects[cost].map(([kind, reason]) => hazard(kind, object, reason));
  const blocking = online && hazards.find(({ kind }) => kind === 'blocks-writes');
  return { hazards, obstacles: blocking ? [notOnline(object, `the server ${blocking.reason}`)] : [] };
}

export function notOnline(
  object: Identity,
  reason: string,
  hint = 'Apply it without --online, at a quiet time.',
): Obstacle {
  return { code: 'not-online', message: `The change to ${labelOf(object)} has no online form: ${reason}.`, hint };
}

export function dropHazards(noun: string, object: Identity, contents: string): Hazard[] {
  return [hazard('data-loss', object, `drops the ${noun} and ${contents}`), clientsBreak(object, 'dropped')];
}

export function clientsBreak(object: Identity, fate: 'dropped' | 'renamed'): Hazard {
  return hazard('breaks-clients', object, `queries that use it fail once it is ${fate}`);
}
