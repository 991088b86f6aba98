import { nameConstraints } from '../../../planner/name-constraints.ts';
import type { Renames } from '../../../core/schema/renames.ts';
import {
  emptyTable,
  type Check,
  type ForeignKey,
  type Index,
  type Key,
  type Table,
  type Column,
} from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import type { Capabilities } from '../capabilities.ts';
import { allIndexes, covers, isPlain, keyAsIndex, sameParts } from '../model/indexes.ts';
import { sameSql, dialect } from '../syntax.ts';
import { defaultOf } from '../model/columns.ts';
import { isBareDefault } from '../model/defaults.ts';
import { renameIdentifiers } from '../../../core/sql/names.ts';

type Taken = (name: string) => boolean;

/** Renaming a table renames the constraints that the server named after it. */
export function followRenames(table: Table, renames: Renames, has: Capabilities): Table {
  const old = renames.oldName(table);
  if (old === table.name) return table;
  const follow = <T extends { name?: string }>(constraint: T, infix: string): T =>
    constraint.name?.startsWith(old + infix)
      ? { ...constraint, name: table.name + constraint.name.slice(old.length) }
      : constraint;
  return {
    ...table,
    foreignKeys: table.foreignKeys.map((key) => follow(key, '_ibfk_')),
    checks: has.checksNamedByTable ? table.checks.map((check) => follow(check, '_chk_')) : table.checks,
  };
}

/** A default may read another column, and so follows its new name. */
export function followInDefaults(table: Table, renames: Renames): Table {
  if (renames.list.length === 0) return table;
  const names = new Map(
    table.columns
      .map(({ name }) => [renames.oldPartName('column', table, name), name] as const)
      .filter(([old, name]) => old !== name),
  );
  const follow = (column: Column): Column => {
    const sql = defaultOf(column);
    return sql === undefined || isBareDefault(sql)
      ? column
      : { ...column, default: { sql: renameIdentifiers(sql, dialect, names) } };
  };
  return names.size === 0 ? table : { ...table, columns: table.columns.map(follow) };
}

/** Gives each unique constraint a name and makes it an index, and adds the indexes that foreign keys need. */
export function nameIndexes(tables: readonly Table[], live: readonly Table[]): Table[] {
  const liveTables = indexBy(live, ({ name }) => name);
  return tables.map((table) => {
    const found = liveTables.get(table.name)?.indexes ?? [];
    const taken = new Set(['PRIMARY', ...table.indexes.map(({ name }) => name)]);
    const candidates = found.filter(({ unique }) => unique).map(({ name, columns }) => ({ name, columns }));
    const uniques = nameConstraints<Key>(table.uniques, candidates, taken, {
      same: sameParts,
      defaultName: ({ columns }) => freeIndexName(columns[0]?.name ?? 'functional_index', taken),
    });
    const result = { ...table, uniques: [], indexes: [...uniques.map(keyAsIndex), ...table.indexes] };
    // An index for a longer key may serve a shorter one.
    for (const key of table.foreignKeys.toSorted((a, b) => b.columns.length - a.columns.length)) {
      if (!allIndexes(result).some((index) => covers(index, key.columns)))
        result.indexes.push(indexFor(key, found, taken));
    }
    return result;
  });
}

function indexFor({ name, columns }: ForeignKey, live: readonly Index[], taken: Set<string>): Index {
  const parts = { columns: columns.map((column) => ({ name: column })) };
  const present = live.find((index) => !taken.has(index.name) && isPlain(index) && sameParts(index, parts));
  const index = { name: present?.name ?? freeIndexName(name ?? columns[0] ?? '', taken), ...parts };
  taken.add(index.name);
  return index;
}

function freeIndexName(stem: string, taken: ReadonlySet<string>): string {
  const folded = new Set([...taken].map((name) => name.toLowerCase()));
  const isTaken: Taken = (name) => folded.has(name.toLowerCase());
  return isTaken(stem) ? numbered(stem, '_', isTaken, 2) : stem;
}

/** Names checks and foreign keys. The names of foreign keys, and on MySQL of checks, are unique in the database. */
export function nameOthers(tables: readonly Table[], live: readonly Table[], has: Capabilities): Table[] {
  const liveTables = indexBy(live, ({ name }) => name);
  const names = (parts: readonly { name?: string }[]): Set<string> => new Set(parts.flatMap(({ name }) => name ?? []));
  const keyNames = names(tables.flatMap(({ foreignKeys }) => foreignKeys));
  const checkNames = has.checksNamedByTable ? names(tables.flatMap(({ checks }) => checks)) : undefined;
  return tables.map((table) => {
    const found = liveTables.get(table.name) ?? emptyTable(table);
    const checks = nameConstraints<Check>(table.checks, found.checks, checkNames ?? new Set(), {
      same: (a, b) => sameSql(a.sql, b.sql),
      defaultName: (_, taken) =>
        checkNames ? numbered(table.name, '_chk_', taken) : numbered('CONSTRAINT', '_', taken),
    });
    const foreignKeys = nameConstraints(table.foreignKeys, found.foreignKeys, keyNames, {
      same: (a, b) => referenceKey(a) === referenceKey(b),
      defaultName: (_, taken) => numbered(table.name, '_ibfk_', taken),
    });
    return {
      ...table,
      checks,
      foreignKeys: has.noActionByDefault ? foreignKeys.map((key) => withEqualActions(key, found)) : foreignKeys,
    };
  });
}

/** To InnoDB, RESTRICT is NO ACTION. MySQL 8 prints it all the same for a key that 5.7 made with no action stated. */
function withEqualActions(key: ForeignKey, { foreignKeys }: Table): ForeignKey {
  const found = foreignKeys.find(({ name }) => name === key.name);
  const action = (event: 'onDelete' | 'onUpdate'): ForeignKey['onDelete'] =>
    found && (key[event] ?? 'restrict') === (found[event] ?? 'restrict') ? found[event] : key[event];
  return { ...key, onDelete: action('onDelete'), onUpdate: action('onUpdate') };
}

function referenceKey({ columns, references }: ForeignKey): string {
  return JSON.stringify([columns, references.schema, references.table, references.columns]);
}

function numbered(stem: string, infix: string, taken: Taken, first = 1): string {
  for (let number = first; ; number++) {
    const suffix = `${infix}${number}`;
    const name = [...stem].slice(0, 64 - suffix.length).join('') + suffix;
    if (!taken(name)) return name;
  }
}
