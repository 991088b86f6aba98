import { identify, identifyPart, type Identity } from '../../core/schema/identity.ts';
import { hazard, type Hazard, type HazardKind } from '../hazard.ts';
import type { Column } from '../../core/schema/table.ts';
import type { Edit } from '../../core/schema/edit.ts';

/** A name in a statement. */
export interface WrittenName {
  /** Exact, such as `shop` and `orders`. */
  readonly parts: readonly string[];
  /** Set for a column that was named with its table. */
  readonly qualified?: boolean;
  /** As it was written. */
  readonly sql: string;
}

/** A table, or one column of it. */
export interface Store {
  readonly table: WrittenName;
  readonly column?: WrittenName;
}

/** What decides whether a write to a column works. Of a default or an expression, only that there is one is told. */
export type WriteRules = Pick<Column, 'notNull' | 'default' | 'autoIncrement' | 'generated'>;

/** What a statement does to the values that are stored, going by its text. */
export type Effect =
  /** It risks this whatever the database holds. */
  | { readonly kind: 'hazard'; readonly hazard: Hazard }
  /** It risks this unless the store is new. */
  | ({ readonly kind: 'write'; readonly hazard: Hazard } & Store)
  | ({ readonly kind: 'create' } & Store)
  | ({ readonly kind: 'retype'; readonly edit: Edit } & Store)
  /** It gives a column these attributes. */
  | ({ readonly kind: 'column'; readonly isNew: boolean; readonly attributes: WriteRules } & Required<Store>)
  /** It adds a unique key. */
  | { readonly kind: 'add-key'; readonly table: WrittenName; readonly columns: readonly string[] }
  /** It drops the index or the constraint of that name, or else the primary key. */
  | { readonly kind: 'drop-key'; readonly table?: WrittenName; readonly name?: WrittenName }
  /** It is an ALTER TABLE. */
  | { readonly kind: 'alter'; readonly table: WrittenName }
  /** It replaces partitions by lists of values, and the server discards the rows that fit none. */
  | { readonly kind: 'relist'; readonly table: WrittenName }
  /** It is more than a definition, so it may write rows. */
  | { readonly kind: 'rows' }
  /** It creates, replaces or drops a routine, a trigger or an event. */
  | { readonly kind: 'program'; readonly edit: Edit }
  /** It has the server refuse the statement rather than block others. */
  | { readonly kind: 'non-blocking' }
  /** After it, a name may stand for other values than before. */
  | { readonly kind: 'move' };

export function identifyWritten(kind: string, { parts }: WrittenName): Identity {
  const [name = '', schema] = parts.toReversed();
  return identify(kind, { schema, name });
}

export function identifyStore({ table, column }: Store, kind = 'column'): Identity {
  const whole = identifyWritten('table', table);
  return column ? identifyPart(kind, whole, column.parts.at(-1)) : whole;
}

export function loss(identity: Identity, reason: string): Effect {
  return { kind: 'hazard', hazard: hazard('data-loss', identity, reason) };
}

export function write(kind: HazardKind, store: Store, reason: string): Effect {
  return { kind: 'write', ...store, hazard: hazard(kind, identifyStore(store), reason) };
}
