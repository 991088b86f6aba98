import type { Session } from '../../../core/connection/session.ts';
import { versionAtLeast, type ServerInfo } from '../../../support/engines.ts';
import type { PooledSession } from './pooled-session.ts';
import type { Settings } from './settings.ts';

/** What the driver knows of a connection that the rest of the provider needs too. */
export interface SessionState {
  /** All that its address asks for, in `options` too. */
  readonly settings: Settings;
  /** Set behind a pooler. */
  readonly pooled: PooledSession | undefined;
}

/** By the driver package's own connection object. */
export const sessionStates = new WeakMap<object, SessionState>();

export function sessionStateOf(session: Session): SessionState {
  return sessionStates.get(session.native as object) ?? { settings: new Map(), pooled: undefined };
}

/** Opens a transaction that may stay idle for ever. Between statements it has no snapshot, so nothing waits for it. */
export function idleTransaction(server: ServerInfo): string[] {
  return [
    'BEGIN ISOLATION LEVEL READ COMMITTED',
    'SET LOCAL idle_in_transaction_session_timeout = 0',
    ...(versionAtLeast(server, 17) ? ['SET LOCAL transaction_timeout = 0'] : []),
  ];
}
