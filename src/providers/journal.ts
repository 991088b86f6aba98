import type { Session } from '../core/connection/session.ts';
import type { Edit } from '../core/schema/edit.ts';

/** What a later run must know of an apply that did not finish. */
export interface JournalEntry {
  readonly startedAt: string;
  /** The fingerprint of the schema that it was making. */
  readonly goal: string;
  readonly steps: number;
  /** At least so many took effect. */
  readonly stepsDone: number;
  /** They bring back objects that it takes away for a while, and that no spec would bring back. */
  readonly suspended: readonly Edit[];
}

/** For an engine whose DDL commits by itself: a table that exists only while an apply is unfinished. */
export interface Journal {
  /** Undefined if there is none. */
  read(session: Session): Promise<JournalEntry | undefined>;
  write(session: Session, entry: JournalEntry): Promise<void>;
  advance(session: Session, stepsDone: number): Promise<void>;
  remove(session: Session): Promise<void>;
}
