import { sameTable } from '../../../core/schema/same-schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import {
  doubleQuotedStrings,
  expressionsOf,
  unknownCollation,
  unknownNames,
  type Builtins,
} from '../model/expressions.ts';
import { byName, fold, tokensOf } from '../syntax.ts';

/** What a table newly says that may be a mistake, though SQLite will store it. */
export function nameWarnings(table: Table, live: Table | undefined, builtins: Builtins): string[] {
  if (live && sameTable(table, live)) return [];
  const fresh = suspectNames(table, builtins, new Set(live && [...expressionsOf(live), ...callingDefaults(live)]));
  if (fresh.size === 0) return [];
  const known = live && suspectNames(live, builtins, new Set());
  return [...fresh].filter((finding) => !known?.has(finding)).map((finding) => `The table ${table.name} ${finding}.`);
}

/** SQLite accepts a foreign key to columns that are no key, and then fails every write that would check it. */
export function unmatchedKeys(desired: readonly Table[], live: readonly Table[]): string[] {
  const found = mismatches(desired);
  const known = new Set(found.length > 0 ? mismatches(live).map(fold) : []);
  return found.filter((message) => !known.has(fold(message)));
}

function mismatches(tables: readonly Table[]): string[] {
  const parents = byName(tables);
  return tables.flatMap(({ name, foreignKeys }) =>
    foreignKeys.flatMap(({ references: { table, columns } }) => {
      const parent = parents.get(fold(table));
      if (!parent || (columns ? isKey(columns, parent) : parent.primaryKey)) return [];
      const key = columns ? `unique key on (${columns.join(', ')})` : 'primary key';
      return [
        `The table ${name} refers to ${table}, which has no ${key}, so writes will fail while foreign keys are on.`,
      ];
    }),
  );
}

function isKey(names: readonly string[], { primaryKey, uniques, indexes }: Table): boolean {
  const keys = [primaryKey ?? [], uniques, indexes.filter(({ unique, where }) => unique && where === undefined)].flat();
  return keys.some(
    ({ columns }) => columns.length === names.length && columns.every(({ name = '' }) => names.includes(name)),
  );
}

/** The functions and collations of a table that only an application defines. */
export function applicationNames(table: Table, builtins: Builtins, expressions = expressionsOf(table)): string[] {
  const keys = [table.primaryKey ?? [], table.uniques, table.indexes].flat();
  const collated = [...table.columns, ...keys.flatMap(({ columns }) => columns)];
  return [
    ...expressions.flatMap((sql) => unknownNames(tokensOf(sql), builtins)),
    ...collated.flatMap(({ collation }) => unknownCollation(collation, builtins)),
  ];
}

function callingDefaults({ columns }: Table): string[] {
  return columns.flatMap(({ default: value }) =>
    value && 'sql' in value && value.sql.includes('(') ? [value.sql] : [],
  );
}

function suspectNames(table: Table, builtins: Builtins, settled: ReadonlySet<string>): Set<string> {
  const expressions = expressionsOf(table).filter((sql) => !settled.has(sql));
  const defaults = callingDefaults(table).filter((sql) => !settled.has(sql));
  const strings = expressions.flatMap((sql) => doubleQuotedStrings(tokensOf(sql), table));
  return new Set([
    ...applicationNames(table, builtins, [...expressions, ...defaults]).map(
      (name) => `uses ${name}, which SQLite lacks: the application must define it, and no row is checked with it`,
    ),
    ...(strings.length > 0
      ? [`has text in double quotes that names no column, and so is a string, such as ${strings[0]?.text}`]
      : []),
  ]);
}
