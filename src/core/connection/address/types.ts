export type TlsMode = 'disable' | 'allow' | 'prefer' | 'require' | 'verify-ca' | 'verify-full';

/** The certificates, key and revocation list are paths of PEM files. */
export interface TlsSettings {
  readonly mode: TlsMode;
  /** Set if no mode was asked for. A server at a public address is then reached with `verify-full` in its place. */
  readonly verifyIfPublic?: boolean;
  readonly ca?: string;
  readonly certificate?: string;
  readonly key?: string;
  readonly revocationList?: string;
  readonly passphrase?: () => string;
  readonly minVersion?: 'TLSv1.2' | 'TLSv1.3';
  readonly maxVersion?: 'TLSv1.2' | 'TLSv1.3';
}

export interface Endpoint {
  readonly host: string;
  /** Connected to in place of the host, which the certificate must still name. */
  readonly ip?: string;
  readonly port: number;
  /** The path of a Unix socket, used in place of the host. */
  readonly socket?: string;
}

export interface ServerAddress extends Endpoint {
  readonly engine: 'postgres' | 'mysql';
  /** What the URL says. Only `Connection.server` knows whether a `mysql://` server is MariaDB. */
  readonly provider: 'postgres' | 'mysql' | 'mariadb';
  readonly database?: string;
  readonly user?: string;
  /** A function, so that printing or saving an address never shows it, and so that it can fetch a short-lived token. */
  readonly password?: () => string | Promise<string>;
  readonly tls: TlsSettings;
  /** Further servers, tried in order. */
  readonly fallbacks: readonly Endpoint[];
  /** In milliseconds; 0 waits for ever. */
  readonly connectTimeout?: number;
  /** What only one engine knows, under that engine's own names. */
  readonly settings: Readonly<Record<string, string>>;
}

export interface FileAddress {
  readonly engine: 'sqlite';
  readonly provider: 'sqlite';
  /** A path, or `:memory:`. */
  readonly file: string;
  readonly readOnly?: boolean;
  readonly foreignKeys?: boolean;
  /** How long to wait for a lock, in milliseconds. */
  readonly busyTimeout?: number;
}

export type Address = ServerAddress | FileAddress;

export type Environment = Readonly<Record<string, string | undefined>>;
