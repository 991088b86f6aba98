import type { Hazard } from '../../planner/hazard.ts';
import type { Edit } from '../../core/schema/edit.ts';

/** A name in a statement. */
export interface WrittenName {
  /** Exact, such as `shop.orders`. */
  readonly label: string;
  readonly parts: readonly string[];
  /** As it was written. */
  readonly sql: string;
}

/** A table, or one column of it. */
export interface Store {
  readonly table: WrittenName;
  readonly column?: WrittenName;
}

/** What a statement does to the values that are stored, going by its text. */
export type Effect =
  /** It risks this whatever the database holds. */
  | { readonly kind: 'hazard'; readonly hazard: Hazard }
  /** It risks this unless the store is new. */
  | ({ readonly kind: 'write'; readonly hazard: Hazard } & Store)
  | ({ readonly kind: 'create' } & Store)
  | ({ readonly kind: 'retype'; readonly edit: Edit } & Store)
  /** After it, a name may stand for other values than before. */
  | { readonly kind: 'move' };

export function labelOf({ table, column }: Store): string {
  return column ? `${table.label}.${column.label}` : table.label;
}

export function loss(object: string, reason: string): Effect {
  return { kind: 'hazard', hazard: { kind: 'data-loss', object, reason } };
}
