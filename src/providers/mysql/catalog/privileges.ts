// The information schema leaves out, without a word, what the account has no privilege on.
import type { Hidden } from '../../../core/schema/catalog.ts';
import type { Capabilities } from '../capabilities.ts';
import { Cursor } from '../syntax/cursor.ts';

/** One line of SHOW GRANTS. An undefined database or table stands for all of them. */
interface Line {
  readonly revokes: boolean;
  readonly privileges: readonly string[];
  readonly database?: string;
  readonly table?: string;
}

export interface Standpoint {
  readonly database: string;
  readonly tables: readonly string[];
  readonly ignoresCase: boolean;
  readonly capabilities: Capabilities;
}

const writing = ['INSERT', 'UPDATE', 'DELETE'];
const onTables = ['SELECT', ...writing, 'CREATE', 'DROP', 'ALTER', 'INDEX', 'REFERENCES', 'TRIGGER', 'SHOW VIEW'];
const onRoutines = ['EXECUTE', 'CREATE ROUTINE', 'ALTER ROUTINE', 'SHOW_ROUTINE', 'SHOW CREATE ROUTINE'];

/** The kinds of object that the account would not be told of. SHOW GRANTS has the privileges of its active roles too. */
export function hiddenKinds(grants: readonly string[], standpoint: Standpoint): Hidden[] {
  const { database, tables, ignoresCase, capabilities } = standpoint;
  const lines = grants.flatMap(readLine);
  const fold = (name: string): string => (ignoresCase ? name.toLowerCase() : name);
  const holds = (wanted: readonly string[], home: string, table?: string): boolean => {
    const covers = (line: Line): boolean =>
      line.table === undefined
        ? line.database === undefined || patternOf(fold(line.database)).test(fold(home))
        : fold(line.table) === fold(table ?? '') && fold(line.database ?? '') === fold(home);
    const relevant = lines.filter(covers);
    return wanted.some((privilege) => {
      const naming = relevant.filter(({ privileges }) =>
        privileges.some((one) => [privilege, 'ALL PRIVILEGES'].includes(one)),
      );
      // A partial revoke takes back only what was granted on every database.
      const isRevoked = naming.some(({ revokes }) => revokes);
      return naming.some((line) => !line.revokes && (line.database !== undefined || !isRevoked));
    });
  };

  const unless = (isSeen: boolean, kinds: readonly string[], privilege: string): Hidden[] =>
    isSeen ? [] : kinds.map((kind) => ({ kind, privilege }));
  const seesRoutines = holds(onRoutines, database) || holds(['SELECT'], 'mysql', 'proc');
  const onTriggers = ['TRIGGER', ...(capabilities.listsTriggersToWriters ? writing : [])];
  const guarded = holds(onTriggers, database) ? [] : tables.filter((table) => !holds(onTriggers, database, table));
  return [
    ...unless(holds(onTables, database), ['table', 'view'], 'SELECT'),
    ...guarded.map((table) => ({ kind: 'trigger', table, privilege: 'TRIGGER' })),
    ...unless(seesRoutines, ['function', 'procedure'], 'EXECUTE'),
    ...unless(holds(['EVENT'], database), ['event'], 'EVENT'),
  ];
}

/** Nothing for the grant of a role, or on a routine. A privilege on some columns keeps its list, and so matches none. */
function readLine(text: string): Line | [] {
  const cursor = new Cursor(text);
  const verb = cursor.choose('grant', 'revoke');
  const privileges: string[] = [];
  do privileges.push(cursor.until(({ keyword }) => keyword === ',' || keyword === 'ON').toUpperCase());
  while (cursor.accept(','));
  if (!verb || !cursor.accept('ON')) return [];
  const name = (): string | undefined => (cursor.accept('*') ? undefined : cursor.value());
  const database = name();
  return cursor.accept('.') ? { revokes: verb === 'revoke', privileges, database, table: name() } : [];
}

/** A grant on a database takes the wildcards of LIKE. */
function patternOf(name: string): RegExp {
  const source = name.replace(/\\?./gs, (part) =>
    part === '%' ? '.*' : part === '_' ? '.' : part.slice(-1).replace(/[\\^$.*+?()[\]{}|]/, '\\$&'),
  );
  return new RegExp(`^${source}$`, 's');
}
