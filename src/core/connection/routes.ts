import type { LookupAddress } from 'node:dns';
import { BlockList, isIP, type LookupFunction, type SocketConnectOpts } from 'node:net';
import type { Endpoint, TlsSettings } from './address/types.ts';

/** Some of a server's addresses, all of which get the same TLS. */
export interface Route {
  /** For Node's `connect`, which can then reach these addresses and no others. */
  readonly socket: SocketConnectOpts;
  /** Set where the TLS mode must be raised to verify-full. */
  readonly isPublic: boolean;
}

/** This host, loopback, RFC 1918, carrier-grade NAT, link-local and unique local addresses. */
const privateNetworks = [
  ...['0.0.0.0/32', '127.0.0.0/8', '10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '100.64.0.0/10', '169.254.0.0/16'],
  ...['::/128', '::1/128', 'fe80::/10', 'fc00::/7'],
];

/** An IPv4 address that is written as IPv6 counts as itself. */
export function isPublicAddress(address: string): boolean {
  const familyOf = (ip: string): 'ipv4' | 'ipv6' => (ip.includes(':') ? 'ipv6' : 'ipv4');
  const list = new BlockList();
  for (const [start = '', bits] of privateNetworks.map((network) => network.split('/'))) {
    list.addSubnet(start, Number(bits), familyOf(start));
  }
  return !list.check(address.replace(/%.*/, ''), familyOf(address));
}

/**
 * The ways to a server, in the order to try them. Where its TLS depends on its address, the name is looked up once,
 * here, so that a second answer cannot lead elsewhere.
 */
export async function routesTo(
  { host, ip, port, socket }: Endpoint,
  { mode, verifyIfPublic }: TlsSettings,
  resolve: (name: string) => Promise<LookupAddress[]>,
): Promise<Route[]> {
  if (socket !== undefined) return [{ socket: { path: socket }, isPublic: false }];
  const target = { host: ip ?? host, port };
  if (!verifyIfPublic || (mode !== 'allow' && mode !== 'prefer')) return [{ socket: target, isPublic: false }];
  if (isIP(target.host)) return [{ socket: target, isPublic: isPublicAddress(target.host) }];
  const groups = new Map<boolean, LookupAddress[]>();
  for (const found of await resolve(target.host)) {
    const isPublic = isPublicAddress(found.address);
    groups.set(isPublic, [...(groups.get(isPublic) ?? []), found]);
  }
  return [...groups].map(([isPublic, addresses]) => {
    const lookup: LookupFunction = (_name, _options, done) => process.nextTick(done, null, addresses);
    return { socket: { ...target, lookup, autoSelectFamily: true }, isPublic };
  });
}
