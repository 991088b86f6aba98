import type { Session } from '../core/connection/session.ts';
import type { Edit } from '../core/schema/edit.ts';
import type { Column, Table } from '../core/schema/table.ts';

/** What a later run must know of an apply that did not finish. */
export interface JournalEntry {
  readonly startedAt: string;
  /** Set if it performed operations as written, and so cannot be finished by planning again. */
  readonly asWritten?: boolean;
  /** The fingerprint of the schema that it was making, or of the SQL of those operations. */
  readonly goal: string;
  readonly steps: number;
  /** At least so many took effect. */
  readonly stepsDone: number;
  /** They bring back objects that it takes away for a while, and that no spec would bring back. */
  readonly suspended: readonly Edit[];
}

/** For an engine whose DDL commits by itself: a table that exists only while an apply is unfinished. */
export interface Journal {
  /** That of the session's database. It stays so, even if a statement switches the session to another. */
  open(session: Session): Promise<OpenJournal>;
  readonly provenance: Provenance;
}

/** The server's times before and after a statement. */
export type Period = readonly [from: string, to: string];

/** SQL by which a rollback tells the values that the apply put in a new object from those that others wrote. */
export interface Provenance {
  /** Whether adding the column gives each row the present time. */
  readsClock(column: Column): boolean;
  now(session: Session): Promise<string>;
  /** True of a row whose value is not the one that adding the column gave it, during `added` if that is known. */
  differs(column: Column, added?: Period): string;
  /** True of a `value` that might be spelled otherwise once it has had the new type. Undefined if none can be. */
  respells(old: Column, column: Column, session: Session): string | undefined;
  /** An aggregate, as text, that changes with any value of these columns. */
  digest(columns: readonly Column[]): string;
  /** True of a sequence's one row once a number has been drawn. */
  readonly isUsed: string;
  /** Whether the table can be altered while it is locked. */
  canLock(table: Table): boolean;
}

export interface OpenJournal {
  /** Undefined if there is none. */
  read(): Promise<JournalEntry | undefined>;
  write(entry: JournalEntry): Promise<void>;
  advance(stepsDone: number): Promise<void>;
  remove(): Promise<void>;
}
