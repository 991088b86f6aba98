import type { Channel } from '../channel.ts';
import type { Connection } from '../connection.ts';
import type { MetaWatch } from '../meta/watch.ts';
import type { Transactions } from '../transactions.ts';

/** A connection with its inner parts, for the code that runs statements on it. */
export interface Host {
  readonly connection: Connection;
  readonly channel: Channel;
  readonly transactions: Transactions;
  readonly watch: MetaWatch;
}
