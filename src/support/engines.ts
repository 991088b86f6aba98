/** A family of servers that share one provider folder. */
export type EngineName = 'postgres' | 'mysql' | 'sqlite';

/** What `--provider` takes. MySQL and MariaDB are one engine with two dialects of DDL. */
export type ProviderName = EngineName | 'mariadb';

export const providerNames: readonly ProviderName[] = ['postgres', 'mysql', 'mariadb', 'sqlite'];

export function engineOf(provider: ProviderName): EngineName {
  return provider === 'mariadb' ? 'mysql' : provider;
}

/** Which server is being spoken to. Providers derive their named capabilities from it. */
export interface ServerInfo {
  readonly provider: ProviderName;
  /** Major, minor, patch. Absent when there is no server to ask, which stands for a current release. */
  readonly version?: readonly [number, number, number];
}

export function versionAtLeast({ version }: ServerInfo, major: number, minor = 0, patch = 0): boolean {
  return !version || (version[0] - major || version[1] - minor || version[2] - patch) >= 0;
}
