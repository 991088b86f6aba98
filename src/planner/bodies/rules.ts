import type { Session } from '../../core/connection/session.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { SqlDialect } from '../../core/sql/dialect.ts';
import type { Change } from './changes.ts';

export interface Placed {
  /** It outlasts a rename. */
  readonly id: string;
  readonly schema: string;
  readonly name: string;
}

/** A table, a view, a sequence or a type. */
export interface Relation {
  /** In order. Absent where they are not known, or where it has none. */
  readonly columns?: readonly string[];
  /** The columns that `*` leaves out. */
  readonly invisible?: readonly string[];
  /** The columns that an INSERT with no list passes over. */
  readonly unlisted?: readonly string[];
  /** The ids of the tables whose changes of columns reach it. */
  readonly ancestors?: readonly string[];
}

export interface Parameter {
  readonly name?: string;
  /** The parts of the type's name. */
  readonly type?: readonly string[];
  /** `never` is for one that only carries a result, and `many` for one that is variadic. */
  readonly passed?: 'optionally' | 'never' | 'many';
  /** Whether it is a column of the result. */
  readonly isOutput?: boolean;
}

export type ProgramKind = 'function' | 'procedure' | 'trigger' | 'event' | 'view';

/** What the CREATE statement of a routine, a trigger, an event or a view says. */
export interface Program extends QualifiedName {
  readonly kind: ProgramKind;
  /** Absent where the server tracks what it uses, or where it is not in SQL. */
  readonly body?: string;
  /** Set where the body is spelt otherwise than the connection's own SQL. */
  readonly dialect?: SqlDialect;
  /** The schemas that the body searches, where it does not take its caller's. */
  readonly path?: readonly string[];
  /** What a name means that is both a variable and a column. By default, the variable. */
  readonly clash?: 'column' | 'error';

  readonly parameters?: readonly Parameter[];
  /** What tells overloads apart. */
  readonly signature?: string;
  /** The parts of the name of the type that it returns. */
  readonly returns?: readonly string[];
  /** Nothing but a trigger can call it. */
  readonly servesTriggers?: boolean;

  /** What a trigger is on, in the trigger's own schema. */
  readonly table?: string;
  /** Such as `INSERT`. */
  readonly events?: readonly string[];
  /** What a trigger with no body of its own calls, and with what. */
  readonly routine?: QualifiedName;
  readonly arguments?: readonly string[];
  /** A trigger's names for the changed rows, as tables. */
  readonly transitionTables?: readonly string[];
}

/** The bodies of a database, and all that they can name. */
export interface Reading {
  /** The schemas that this session searches. New objects go in the first. */
  readonly path: readonly string[];
  /** Whether the case of a table's name does not count. */
  readonly foldsRelations: boolean;
  readonly relations: readonly (Placed & Relation)[];
  readonly programs: readonly (Program & Placed)[];
}

export interface ReadingScope {
  /** Those of a tenant. The bodies of other schemas count only if they name one of these. */
  readonly schemas?: readonly string[];
  /** Whether to look in the server's other databases too, where their bodies can reach this one. */
  readonly everywhere: boolean;
}

/** With no `failure`, the body compiles. */
export interface Verdict {
  readonly failure?: string;
}

/** What an engine tells of the bodies that it stores as text, without tracking what they use. */
export interface BodyRules {
  /** Undefined if there is no such body. */
  read(session: Session, scope: ReadingScope): Promise<Reading | undefined>;

  /** Takes apart the CREATE statement of a routine, a trigger or an event. */
  parse(sql: string): Program | undefined;

  /** Where routines are overloaded: the `signature` for a list of parameters or of their types. */
  signatureOf?(list: string): string;

  /** The schemas that a body searches, given those of this session. By default, only its own. */
  pathOf?(program: Program & Placed, sessionPath: readonly string[]): string[];

  /** What an operation of the engine's own does to names. */
  changesOf?(operation: ServerOperation): Change[] | undefined;

  /** Has the server compile the bodies that it can, and gives its verdicts by their ids. Nothing is run. */
  judge?(programs: readonly (Program & Placed)[], session: Session): Promise<Map<string, Verdict>>;

  /** Whether a body can name a table or another user's object as a type. */
  readonly hasUserTypes?: boolean;
  /** Whether an INSERT with no list may give fewer values than there are columns. */
  readonly padsInserts?: boolean;
  /** Whether such an INSERT passes over generated columns. */
  readonly skipsGenerated?: boolean;
  /** Whether the server rewrites bodies when a table or a column is renamed. */
  readonly followsRenames?: boolean;
  /** Whether a view is a body, whose tables and columns the server lets go. */
  readonly viewsAreBodies?: boolean;
}
