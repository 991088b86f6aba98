/** The package's main function can read no file but that of PGPASSFILE. */
declare module 'pgpass/lib/helper.js' {
  import type { Stats } from 'node:fs';
  import type { Readable } from 'node:stream';

  const helper: {
    getFileName(): string;
    usePgPass(stats: Stats, file: string): boolean;
    getPassword(
      target: { host: string; port: number; database?: string; user?: string },
      file: Readable,
      found: (password: string | undefined) => void,
    ): void;
  };
  export default helper;
}
