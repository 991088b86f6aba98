import { ServerOperation } from '../../core/operation/server-operation.ts';
import { identify, labelOf, type Identity } from '../../core/schema/identity.ts';
import { readHoldingTable } from '../../core/schema/operations/holding-tables.ts';
import { readSequenceFit } from '../../core/schema/operations/statements.ts';
import { hazard, type Hazard, type HazardKind } from '../../planner/hazard.ts';
import type { Obstacle, Work } from '../../planner/step.ts';
import { readOwnOperation } from './model/own-operations.ts';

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

/** What a hand-written operation risks, for the types that state no edit of the schema. */
export function hazardsOf(operation: ServerOperation): Hazard[] {
  switch (operation.type) {
    case 'DROP_HOLDING_TABLE': {
      const { table } = readHoldingTable(operation, 'postgres');
      return [hazard('data-loss', identify('table', table), 'drops the table and what it holds')];
    }
    case 'FIT_SEQUENCE': {
      const { sequence } = readSequenceFit(operation, 'postgres');
      return [hazard('data-loss', identify('sequence', sequence), 'may restart it, so that its numbers repeat')];
    }
    case 'ALTER_PUBLICATION': {
      const [name, { dropped, members }] = readOwnOperation<'ALTER_PUBLICATION'>(operation);
      const reason = 'subscribers get no changes to the tables that it stops publishing';
      return (dropped ?? members) ? [hazard('breaks-clients', identify('publication', name), reason)] : [];
    }
    case 'RENAME_RANGE_COMPANIONS':
      return [hazard('breaks-clients', identify('type', readOwnOperation(operation)[0]), 'renames its constructors')];
    default:
      return [];
  }
}
