import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const CONFIG_NAME = 'trueup.yaml';

/** The nearest folder that holds `.git`. */
export function repositoryRoot(start: string): string | undefined {
  return ancestors(start).find((folder) => existsSync(join(folder, '.git')));
}

/** The config in `start` or the nearest folder above it, up to the top of the repository. */
export function findConfig(start: string): string | undefined {
  const root = repositoryRoot(start);
  for (const [level, folder] of ancestors(start).entries()) {
    const path = configIn(folder);
    // Above a folder that is in no repository lie shared ones such as /tmp, where anyone could name a database for us.
    if (path !== undefined && (level === 0 || root !== undefined || isOurs(path))) return path;
    if (folder === root) break;
  }
  return undefined;
}

export function configIn(folder: string): string | undefined {
  return [CONFIG_NAME, 'trueup.yml'].map((name) => join(folder, name)).find((path) => existsSync(path));
}

function ancestors(start: string): string[] {
  const folder = resolve(start);
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}

function isOurs(path: string): boolean {
  return process.getuid === undefined || statSync(path).uid === process.getuid();
}
