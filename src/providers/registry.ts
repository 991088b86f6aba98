import { engineOf, type ProviderName } from '../support/engines.ts';
import type { Provider } from './provider.ts';

/** Only the engine in use is loaded. */
export async function loadProvider(name: ProviderName): Promise<Provider> {
  switch (engineOf(name)) {
    case 'postgres':
      return (await import('./postgres/provider.ts')).provider;
    case 'mysql':
      return (await import('./mysql/provider.ts')).provider;
    case 'sqlite':
      return (await import('./sqlite/provider.ts')).provider;
  }
}
