import { parseAddress, type Address } from '../core/connection/address.ts';
import { Connection, type Services } from '../core/connection/connection.ts';
import type { Driver } from '../core/connection/driver.ts';
import type { ConnectionOptions } from '../core/connection/options.ts';
import { loadProvider } from './registry.ts';

/** Opens a connection to a URL, a libgda connection string, a named data source or a parsed address. */
export async function connect(target: string | Address, options: ConnectionOptions = {}): Promise<Connection> {
  const address = typeof target === 'string' ? parseAddress(target) : target;
  return new Connection(await openDriver(address, options), address, options, services);
}

const services: Services = {
  connect,
  readCatalog: async (connection) => (await loadProvider(connection.server.provider)).readCatalog(connection),
  createOperation: async (...parameters) => (await import('./connected-operations.ts')).createOperation(...parameters),
  perform: async (...parameters) => (await import('./connected-operations.ts')).perform(...parameters),
};

/** Each driver package takes tens of milliseconds to load, so only the one in use is. */
async function openDriver(address: Address, options: ConnectionOptions): Promise<Driver> {
  switch (address.engine) {
    case 'postgres':
      return (await import('./postgres/driver.ts')).openDriver(address, options);
    case 'mysql':
      return (await import('./mysql/driver.ts')).openDriver(address, options);
    case 'sqlite':
      return (await import('./sqlite/driver.ts')).openDriver(address, options);
  }
}
