import type { TrueupError } from '../../support/errors.ts';

/** Something that happened on a connection. Bound values are never recorded. */
export type ConnectionEvent =
  | (Timed & { readonly kind: 'statement' })
  | (Timed & { readonly kind: 'error'; readonly error: TrueupError })
  /** A notice or a warning from the server. */
  | { readonly kind: 'notice'; readonly time: Date; readonly message: string };

interface Timed {
  /** With `***` for each password. */
  readonly sql: string;
  /** When it was sent. */
  readonly time: Date;
  /** In milliseconds. For a stream, until the first rows. */
  readonly duration: number;
}
