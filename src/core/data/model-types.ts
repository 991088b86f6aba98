import type { ObjectEvents } from '../values/core-object.ts';

/** What a model allows. */
export interface Access {
  /** Any row can be read, in any order. */
  readonly random: boolean;
  readonly forward: boolean;
  readonly backward: boolean;
  readonly insert: boolean;
  readonly update: boolean;
  readonly delete: boolean;
}

export interface CellAttributes {
  readonly isNull: boolean;
  readonly canBeNull: boolean;
  readonly isDefault: boolean;
  readonly canBeDefault: boolean;
  /** Edited in a `DataProxy`, and not applied yet. */
  readonly isModified: boolean;
  /** Not of the column's type, or NULL where that is not allowed. */
  readonly isInvalid: boolean;
  readonly readOnly: boolean;
}

/** `batch-start` and `batch-end` surround many writes; `refresh` asks a model to read its source again. */
export type ModelHint = 'batch-start' | 'batch-end' | 'refresh';

export interface DataModelEvents extends ObjectEvents {
  rowInserted: [row: number];
  rowUpdated: [row: number];
  rowRemoved: [row: number];
  /** Anything may have changed, the columns included. */
  reset: [];
  accessChanged: [];
}

export const ROW_EVENTS = ['rowInserted', 'rowUpdated', 'rowRemoved'] as const;
export type RowEvent = (typeof ROW_EVENTS)[number];
