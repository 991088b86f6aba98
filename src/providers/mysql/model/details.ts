import { randomBytes } from 'node:crypto';
import type { Catalog } from '../../../core/schema/catalog.ts';
import type { DefaultCollations } from './collations.ts';

export interface Details {
  /** The database's default. */
  readonly collation: string;
  readonly defaultCollations: DefaultCollations;
  /** The account that read the catalog, which is the definer of what it creates. */
  readonly account: string;
  /** The mode that a new stored program gets unless it states one. */
  readonly sqlMode: string;
  /** The value of lower_case_table_names. */
  readonly nameCase: number;
  readonly readOnly: boolean;
  /** Events that start when they were created, having no STARTS of their own. */
  readonly startedAtCreation: readonly string[];
  /** Tables and their parts, as kind, table and name joined by NUL, each with the text in it that is not understood. */
  readonly opaque: readonly (readonly [key: string, text: string])[];
}

export type MysqlCatalog = Catalog<Details>;

/** The start of the names of objects that are made only to hear what the server says, and then removed. */
export const probePrefix = 'trueup_probe_';

export function probeName(): string {
  return probePrefix + randomBytes(6).toString('hex');
}

export function isProbeName(name: string): boolean {
  return name.startsWith(probePrefix) && /^[\da-f]{12}$/.test(name.slice(probePrefix.length));
}

/** The start of the names of columns that hold a copy of converted values while a table is locked. */
export const helperPrefix = 'trueup_fill_';
