import type { Schema } from '../../../core/schema/schema.ts';
import type { Details } from '../catalog.ts';
import { baseOf } from '../checks/conversion.ts';

export type Storage = 'plain' | 'external' | 'extended' | 'main';

/** The options that say how a table, a view or an index is stored. */
export interface Stored {
  readonly tablespace?: string;
  readonly accessMethod?: string;
  readonly with?: Readonly<Record<string, string>>;
}

export type Place = Required<Pick<Stored, 'tablespace' | 'accessMethod'>>;

export const builtInPlace: Place = { tablespace: 'pg_default', accessMethod: 'heap' };

export interface Placement {
  /** What a relation has when the catalog names nothing. */
  readonly own: Place;
  /** What a relation gets when its CREATE names nothing. */
  readonly usual: Place;
}

const varying = /^(text|varchar|char|bpchar|bytea|bit|varbit|json|jsonb|jsonpath|xml|path|polygon|tsvector|\w+range)$/;

/** How a column of this type stores its values unless it is told otherwise. */
export function usualStorage(type: string, schema: Schema, details: Details | undefined): Storage {
  const { builtin = '', custom, array, labels } = baseOf(type, schema);
  if (array) return 'extended';
  if (labels) return 'plain';
  if (custom) return details?.typeStorage.find(([one]) => one === custom.name)?.[1] ?? 'extended';
  return /^(numeric|inet|cidr)$/.test(builtin) ? 'main' : varying.test(builtin) ? 'extended' : 'plain';
}
