import type { Session } from '../core/connection/session.ts';
import type { Script, ScriptStatement } from '../core/sql/script.ts';
import { TrueupError } from '../support/errors.ts';

/** What a statement of a user's script is for, and so whether it is run. */
export type Verdict =
  /**
   * A `setting` holds for the rest of its file. `code` runs routines or queries, which may read `data`.
   * `sql` is run in the statement's place. The failure of an `optional` one is only a warning.
   */
  | { readonly role: 'definition' | 'setting' | 'data' | 'code'; readonly sql?: string; readonly optional?: boolean }
  /** A `reason` completes "The statement ...", and earns a warning. */
  | { readonly role: 'skipped'; readonly reason?: string }
  | { readonly role: 'refused'; readonly reason: string; readonly hint?: string };

/** Runs one script on one scratch database. */
export interface Loader {
  judge(statement: ScriptStatement): Verdict;
  /** Puts the session's settings back to those that a file starts with. */
  reset(): Promise<void>;
  /** Puts them back to trueup's own, where those differ. */
  finish?(): Promise<void>;
  run(sql: string, role: Verdict['role'], signal: AbortSignal): Promise<void>;
  /** A setting that lets objects which need each other be created. */
  readonly lenience?: string;
}

export interface LoaderOptions {
  /** The name of the database that the script describes, if known. */
  readonly database?: string;
  /** Whether to read the script as the engine's own client would, and not as `migrate` does. */
  readonly asClient?: boolean;
}

/** The server on which a scratch database is to be made. */
export interface ScratchHost extends Pick<Session, 'server'> {
  /** Runs the CREATE DATABASE, and gives a session that is proven to be in the new, empty database. */
  createDatabase(sql: string): Promise<Session>;
}

/** How a server's scratch databases are told from all others, and those in use from those that a killed run left. */
export interface ScratchRegister {
  /** Stands for the server, and differs on any other that has copies of its databases but not of its claims. */
  site(host: Session): Promise<string>;
  /** Marks the name as in use for as long as `host` is open. */
  claim(host: Session, name: string): Promise<void>;
  /** The databases that are named like scratch databases, and that nobody claims. */
  unclaimed(host: Session): Promise<string[]>;
  /** The database that the server says this session is in. */
  identify(session: Session): Promise<{ readonly name: string | undefined; readonly isEmpty: boolean }>;
}

/** How an engine makes a throwaway database, and keeps a script inside it. */
export interface Scratch {
  /** Where one needs no server. */
  readonly url?: string;
  /** Creates it with the encoding, collation, default schema and settings of `model`, and gives the session that `host` opened. */
  create?(host: ScratchHost, name: string, model: Session): Promise<Session>;
  /** What a scratch database would take from `model`, but for its default schema. Equal ones read a script alike. */
  surroundings?(model: Session): Promise<unknown>;
  /** Whether the target's own client would read a backslash in the script's strings as an escape. */
  readsBackslashes?(session: Session, text: string): boolean;
  /** A statement after which the server reads strings as trueup writes them. */
  readonly ownStrings?: string;
  readonly register?: ScratchRegister;
  remove?(host: Session, name: string): Promise<void>;
  loader(session: Session, script: Script, options: LoaderOptions): Promise<Loader>;
}

/**
 * Refuses a script that needs a setting of the target's which the scratch server would not take. `needs` has, by the
 * setting's name, a pattern of the SQL that depends on it.
 */
export function requireSettings(
  script: Script,
  refused: ReadonlyMap<string, string>,
  needs: Readonly<Record<string, RegExp | undefined>>,
): void {
  for (const [name, value] of refused) {
    if (!needs[name]?.test(script.statements.map(({ text }) => text).join(';'))) continue;
    const message = `The SQL depends on the database's ${name}, and the scratch server cannot take "${value}" for that.`;
    throw new TrueupError('no-scratch-database', message, {
      hint: 'Pass --dev-url with a server that is set up like the target.',
    });
  }
}

export const skipped: Verdict = { role: 'skipped' };

export const reachesOutside = 'would reach outside the scratch database';

export const outside: Verdict = { role: 'skipped', reason: reachesOutside };

export const includesFile: Verdict = {
  role: 'refused',
  reason: 'includes another file',
  hint: 'Remove it, and name that file or its folder as part of the spec.',
};

export const unknownStatement: Verdict = {
  role: 'refused',
  reason: 'is not one that a spec may hold',
  hint: 'Check its spelling, or remove it.',
};

/** Each statement is committed by itself, so transactions are passed over. A rollback cannot be. */
export function judgeTransaction({ head }: ScriptStatement): Verdict | undefined {
  if (/^(?:ROLLBACK|ABORT)\b/.test(head))
    return { role: 'refused', reason: 'rolls back', hint: 'Remove what it undoes.' };
  return /^(?:BEGIN(?! NOT)|START TRANSACTION|COMMIT|END|SAVEPOINT|RELEASE)\b/.test(head) ? skipped : undefined;
}

/** A script may name its own database, as a dump does, but cannot describe several. */
export function judgeSwitch(names: ReadonlySet<string>): Verdict {
  if (names.size < 2) return outside;
  const reason = `switches between databases (${[...names].join(', ')})`;
  return { role: 'refused', reason, hint: 'A spec describes one database: dump each into a file of its own.' };
}
