import { connect as openSocket, type Socket } from 'node:net';
import mysql from 'mysql2';
import type { Endpoint, ServerAddress } from '../../../core/connection/address.ts';
import { isLoopback } from '../../../core/connection/address/server-address.ts';
import { DatabaseError } from '../../../core/connection/database-error.ts';
import { connectHints, tlsFailed, unreachable, userOf, type Attempt } from '../../../core/connection/network.ts';
import { classify, isServerError, serverError } from './errors.ts';

/** The server's limit is for all its sessions together. */
export const maxPreparedStatements = 256;

const pluginNotLoaded = 1524;

export async function openClient(address: ServerAddress, attempt: Attempt): Promise<mysql.Connection> {
  const { endpoint, tls, timeout } = attempt;
  const user = userOf(address);
  const password = await address.password?.();
  try {
    const client = mysql.createConnection({
      host: endpoint.host,
      port: endpoint.port,
      socketPath: endpoint.socket,
      stream: () => socketTo(attempt),
      user,
      password,
      database: address.database,
      ssl: tls,
      compress: isOn(address.settings.compress),
      // Without TLS, MySQL 8 wants the password encrypted with its key, which anyone on a network could swap.
      allowPublicKeyRetrieval: isLoopback(endpoint) || isOn(address.settings.allowPublicKeyRetrieval),
      connectTimeout: timeout,
      charset: 'UTF8MB4_GENERAL_CI',
      // IGNORE_SPACE would reserve every function's name, and be stored in the SQL mode of each routine that we create.
      flags: ['-IGNORE_SPACE', '-LOCAL_FILES'],
      multipleStatements: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
      dateStrings: true,
      jsonStrings: true,
      // The compiled row readers drop the connection at a column named __proto__, and cost time for each new query.
      disableEval: true,
      maxPreparedStatements,
      connectAttributes: { program_name: 'trueup' },
    });
    // This listener stays, so that no later 'error' event goes unhandled.
    await new Promise((resolve, reject) => client.on('error', reject).once('connect', resolve)).catch((error) => {
      client.destroy();
      throw error;
    });
    return client;
  } catch (error) {
    throw connectError(error, endpoint, user);
  }
}

function isOn(setting = ''): boolean {
  return /^(1|t|true|on|yes)$/i.test(setting);
}

function socketTo({ endpoint, socket }: Attempt): Socket {
  if (endpoint.socket !== undefined) return openSocket(endpoint.socket);
  // Node takes the name to verify from `_host`, which it leaves unset for an IP address and then assumes "localhost".
  const options = { ...socket, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 };
  return Object.assign(openSocket(options), { _host: endpoint.host });
}

function connectError(error: unknown, endpoint: Endpoint, user: string): DatabaseError {
  if (isServerError(error)) {
    // To hide which accounts exist, MySQL gives an unknown user a random plugin, which may be one that is turned off.
    if (error.errno === pluginNotLoaded) {
      return new DatabaseError('authentication-failed', `Access denied for user '${user}': ${error.message}`, {
        hint: 'Check the user. If the account exists, give it an authentication plugin that the server has loaded.',
        sqlState: error.sqlState,
        nativeCode: String(error.errno),
      });
    }
    const code = classify(error);
    // Out of connections, or shutting down.
    if (error.errno === 1040 || code === 'connection-lost') return unreachable(endpoint, error);
    const known = code === 'authentication-failed' || code === 'unknown-database';
    return serverError(error, code, known ? connectHints[code] : undefined);
  }
  const { code = '' } = error as NodeJS.ErrnoException;
  if (code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') {
    return new DatabaseError('authentication-failed', "This account's password can be sent only over TLS.", {
      hint: 'Use sslmode=require. On a network that you trust, allowPublicKeyRetrieval=true will also do.',
    });
  }
  return /SSL|TLS/.test(code) ? tlsFailed(endpoint, error) : unreachable(endpoint, error);
}
