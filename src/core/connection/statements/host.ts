import type { SqlDialect } from '../../sql/dialect.ts';
import type { Channel } from '../channel.ts';
import type { Feature } from '../features.ts';
import type { MetaWatch } from '../meta/watch.ts';
import type { ConnectionOptions } from '../options.ts';
import type { Transactions } from '../transactions.ts';

/** The part of `Connection` that running a statement needs. */
export interface HostConnection {
  readonly dialect: SqlDialect;
  readonly options: ConnectionOptions;
  readonly isOpen: boolean;
  supports(feature: Feature): boolean;
  exactName(name: string): string;
  transaction<T>(work: () => Promise<T>): Promise<T>;
}

/** A connection with its inner parts, for the code that runs statements on it. */
export interface Host {
  readonly connection: HostConnection;
  readonly channel: Channel;
  readonly transactions: Transactions;
  readonly watch: MetaWatch;
}
