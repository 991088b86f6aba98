import { engineOf, type ProviderName } from '../support/engines.ts';
import type { UndoStorage } from './undo-storage.ts';
import type { Provider } from './provider.ts';
import type { Scratch } from './scratch.ts';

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

export async function loadScratch(name: ProviderName): Promise<Scratch> {
  switch (engineOf(name)) {
    case 'postgres':
      return (await import('./postgres/scratch.ts')).scratch;
    case 'mysql':
      return (await import('./mysql/scratch.ts')).scratch;
    case 'sqlite':
      return (await import('./sqlite/scratch.ts')).scratch;
  }
}

export async function loadUndoStorage(name: ProviderName): Promise<UndoStorage> {
  switch (engineOf(name)) {
    case 'postgres':
      return (await import('./postgres/undo-storage.ts')).undoStorage;
    case 'mysql':
      return (await import('./mysql/undo-storage.ts')).undoStorage;
    case 'sqlite':
      return (await import('./sqlite/undo-storage.ts')).undoStorage;
  }
}
