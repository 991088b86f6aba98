import type { Capabilities } from '../capabilities.ts';
import type { DefaultCollations } from '../model/collations.ts';

/** What the readers of SHOW CREATE need to know. */
export interface Reading {
  readonly database: string;
  readonly capabilities: Capabilities;
  readonly defaultCollations: DefaultCollations;
}
