import type { Connection } from '../core/connection/connection.ts';
import { isDatabaseError } from '../core/connection/database-error.ts';
import { checkInterruption } from '../executor/interruption.ts';
import { connect } from './connect.ts';
import { loadScratch } from './registry.ts';
import { isScratchName, newScratchName } from './scratch-names.ts';
import type { Scratch } from './scratch.ts';
import { engineOf, type ProviderName } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import { withDatabase, type Database } from './database.ts';

export interface ScratchRequest {
  /** The database to resemble. Without a `devUrl`, the scratch database is made on its server. */
  readonly like?: Connection;
  /** Any database on a server where one may be created. It is not changed itself. */
  readonly devUrl?: string;
  /** Enough by itself for an engine that needs no server. */
  readonly provider?: ProviderName;
}

/** A scratch database, and the name of the one that it stands for. */
export interface ScratchDatabase {
  readonly scratch: Database;
  readonly signal: AbortSignal;
  readonly database?: string;
}

const needsServer = 'Pass --dev-url with a server on which trueup may create, and then drop, a database.';
const needsDirectServer =
  'Nothing was written there. Pass --dev-url with a server that has no pooler or proxy before it.';

/** Gives `work` an empty database, and removes it afterwards, also when the process is told to stop. */
export async function withScratch<T>(
  { like, devUrl, provider }: ScratchRequest,
  work: (stage: ScratchDatabase) => Promise<T>,
): Promise<T> {
  const wanted = like?.server.provider ?? provider;
  const local = wanted && (await loadScratch(wanted)).url;
  if (local)
    return withDatabase(local, (scratch) => work({ scratch, signal: new AbortController().signal }), {
      isScratch: true,
    });
  const host = devUrl === undefined ? await like?.openAnother() : await connect(devUrl);
  if (!host)
    throw new TrueupError('no-scratch-database', 'This takes a scratch database, and no server was named.', {
      hint: needsServer,
    });
  try {
    const found = host.server.provider;
    if (wanted && engineOf(wanted) !== engineOf(found)) {
      throw new TrueupError('wrong-engine', `--dev-url names a ${found} server, and this is for ${wanted}.`, {
        hint: needsServer,
      });
    }
    const scratch = await loadScratch(found);
    if (scratch.url) return await withScratch({ provider: found }, work);
    const database = like && 'database' in like.address ? like.address.database : undefined;
    return await outlivingSignals((signal) =>
      onServer(scratch, host, like ?? host, (made) => work({ scratch: made, signal, database }), signal),
    );
  } finally {
    await host.close();
  }
}

/** Whether `withScratch` has somewhere to make one. */
export async function canMakeScratch({ like, devUrl, provider }: ScratchRequest): Promise<boolean> {
  return (
    like !== undefined ||
    devUrl !== undefined ||
    (provider !== undefined && (await loadScratch(provider)).url !== undefined)
  );
}

async function onServer<T>(
  scratch: Scratch,
  host: Connection,
  model: Connection,
  work: (database: Database) => Promise<T>,
  signal: AbortSignal,
): Promise<T> {
  const { register } = scratch as Required<Scratch>;
  const site = await register.site(host);
  for (const left of await register.unclaimed(host).catch(() => [])) {
    // One that another account made may not be ours to drop.
    if (isScratchName(left, site)) await scratch.remove?.(host, left).catch(() => {});
  }

  const name = newScratchName(site);
  let session: Connection | undefined;
  async function createDatabase(sql: string): Promise<Connection> {
    // The claim comes first, so that no other run ever sees the database without one.
    await register.claim(host, name);
    await host.run(sql);
    session = await host.openAnother(name);
    const found = await register.identify(session);
    if (found.name !== name || !found.isEmpty) throw misdirected(name, found.name);
    return session;
  }

  try {
    const made = await scratch.create?.({ server: host.server, createDatabase }, name, model).catch(explainRefusal);
    // Work that does not watch the signal fails at its next statement.
    signal.addEventListener('abort', () => void session?.close());
    await checkInterruption(signal);
    return await withDatabase(made as Connection, work, { isScratch: true });
  } finally {
    await session?.close();
    await scratch.remove?.(host, name).catch((error: unknown) => {
      if (!session) return;
      throw new TrueupError('scratch-left-behind', `The scratch database ${name} could not be removed.`, {
        hint: 'The next command that needs one on this server removes it. You may also drop it by hand.',
        cause: error,
      });
    });
  }
}

function misdirected(name: string, found: string | undefined): TrueupError {
  const place = found === name ? 'a database that is not empty' : `the database "${found ?? ''}"`;
  return new TrueupError('no-scratch-database', `A connection to the new scratch database ${name} led to ${place}.`, {
    hint: needsDirectServer,
  });
}

function explainRefusal(error: unknown): never {
  if (!isDatabaseError(error)) throw error;
  throw new TrueupError('no-scratch-database', `A scratch database could not be made: ${error.message}`, {
    hint: error.code === 'wrong-database' ? needsDirectServer : needsServer,
    cause: error,
  });
}

/** Holds SIGINT, SIGTERM and SIGHUP back until `work` has cleaned up, then lets them take their course. */
async function outlivingSignals<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  const stop = (name: NodeJS.Signals): void => {
    received = name;
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop).on('SIGHUP', stop);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop).off('SIGHUP', stop);
    if (received && process.listenerCount(received) === 0) process.kill(process.pid, received);
  }
}
