import { parseAddress, type Address } from '../connection/address.ts';
import { Connection, type ConnectionOptions } from '../connection/connection.ts';
import type { Driver } from '../connection/driver.ts';

/** Opens a connection to a URL, a libgda connection string, a named data source or a parsed address. */
export async function connect(target: string | Address, options: ConnectionOptions = {}): Promise<Connection> {
  const address = typeof target === 'string' ? parseAddress(target) : target;
  return new Connection(await openDriver(address, options), address, options, connect);
}

/** Each driver package takes tens of milliseconds to load, so only the one in use is. */
async function openDriver(address: Address, options: ConnectionOptions): Promise<Driver> {
  switch (address.engine) {
    case 'postgres':
      return (await import('./postgres/driver.ts')).openDriver(address);
    case 'mysql':
      return (await import('./mysql/driver.ts')).openDriver(address);
    case 'sqlite':
      return (await import('./sqlite/driver.ts')).openDriver(address, options);
  }
}
