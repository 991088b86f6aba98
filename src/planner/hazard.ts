import { labelOf, type Identity } from '../core/schema/identity.ts';

/** The names are stable: `--allow` and `--deny` take them. */
export const hazardKinds = [
  'data-loss',
  'overwrites-values',
  'breaks-clients',
  'breaks-dependants',
  'blocks-reads',
  'blocks-writes',
  'rewrites-table',
  'scans-table',
  'changes-privileges',
  'irreversible',
] as const;

export type HazardKind = (typeof hazardKinds)[number];

export interface Hazard {
  readonly kind: HazardKind;
  /** The label of the object at risk, such as `orders.note`. */
  readonly object: string;
  readonly identity: Identity;
  /** A clause in lower case, such as `drops the column and its values`. */
  readonly reason: string;
  /** The server's estimate of the table's size, which the planner fills in. */
  readonly rows?: number;
  readonly bytes?: number;
}

export function hazard(kind: HazardKind, identity: Identity, reason: string): Hazard {
  return { kind, object: labelOf(identity), identity, reason };
}
