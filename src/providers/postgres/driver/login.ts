import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type pg from 'pg';
import type { Endpoint, ServerAddress } from '../../../core/connection/address.ts';
import { allowedMethods } from '../../../core/connection/address/protections.ts';
import { DatabaseError } from '../../../core/connection/database-error.ts';

type Account = Endpoint & { readonly user: string; readonly database: string };

/** Follows a login, and holds the server to the URL's `channel_binding` and `require_auth`. */
export class Login {
  readonly #address: ServerAddress;
  /** What the server asked for last, under the name that `require_auth` has for it. */
  #method = 'none';
  #isBound = false;
  /** Whether the server has yet to prove that it knows the password too. */
  #owesProof = false;

  constructor(address: ServerAddress) {
    this.#address = address;
  }

  /** It must listen before the package does, which answers at once. */
  follow(connection: pg.Connection, isEncrypted: boolean): void {
    const asked = (method: string, isBound = false): void => {
      [this.#method, this.#isBound, this.#owesProof] = [method, isBound, method === 'scram-sha-256'];
    };
    connection
      .on('authenticationCleartextPassword', () => asked('password'))
      .on('authenticationMD5Password', () => asked('md5'))
      .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
        asked('scram-sha-256', isEncrypted && mechanisms.includes('SCRAM-SHA-256-PLUS'));
      })
      .on('authenticationSASLFinal', () => (this.#owesProof = false));
  }

  /** No password is given to a server that asks for it in a way that is ruled out. */
  async password(account: Account): Promise<string> {
    this.#check(this.#method);
    const password = await (this.#address.password?.() ?? findPassword(account, this.#address.settings.passfile));
    if (password !== undefined) return password;
    throw new DatabaseError('authentication-failed', `The server wants a password for user "${account.user}".`, {
      hint: 'Give it in the URL, in PGPASSWORD or in ~/.pgpass.',
    });
  }

  /** Called once the server has let us in. */
  confirm(): void {
    this.#check(this.#owesProof ? 'none' : this.#method);
  }

  #check(method: string): void {
    const { channel_binding: binding, require_auth: required } = this.#address.settings;
    if (binding?.toLowerCase() === 'require' && !(this.#isBound && method === 'scram-sha-256')) {
      throw new DatabaseError('authentication-failed', 'The server did not offer channel binding, which is required.', {
        hint: 'Channel binding needs TLS and a SCRAM password.',
      });
    }
    if (!required || allowedMethods(required).includes(method)) return;
    const message = `The server's way of logging in is "${method}", and require_auth is "${required}".`;
    throw new DatabaseError('authentication-failed', message, {
      hint: "Check the server's pg_hba.conf, and require_auth or PGREQUIREAUTH.",
    });
  }
}

async function findPassword(account: Account, chosenFile: string | undefined): Promise<string | undefined> {
  const { default: pgpass } = await import('pgpass/lib/helper.js');
  const file = chosenFile ?? pgpass.getFileName();
  const stats = await stat(file).catch(() => undefined);
  if (!stats || !pgpass.usePgPass(stats, file)) return undefined;
  return new Promise((resolve) => pgpass.getPassword(account, createReadStream(file), resolve));
}
