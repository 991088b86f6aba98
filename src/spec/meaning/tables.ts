import {
  conversionsOf,
  type Column,
  type Conversion,
  type Index,
  type Key,
  type Table,
} from '../../core/schema/table.ts';
import type { YamlPath } from '../yaml/value.ts';
import type { Finding } from './finding.ts';
import { badRenames, repeatedNames, repeats } from './names.ts';
import { columnHint, lacksColumn } from './table-finder.ts';

const CONSTRAINT_LISTS = ['uniques', 'checks', 'foreignKeys', 'exclusions'] as const;
const STRAY_IN_TYPE = /\s(?:not\s+null|primary\s+key|unique|default|references|check)\b/i;
/** SQLite keeps even the comments inside a type. */
const QUOTES_AND_COMMENTS = /'(?:\\.|[^'\\])*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|\/\*.*?\*\/|--[^\n]*/gs;

/** What is wrong with a table on its own. */
export function* judgeTable(table: Table): Generator<Finding> {
  yield* repeatedNames(table.columns, 'columns', 'a column');
  yield* repeatedNames(table.indexes, 'indexes', 'an index');
  for (const list of CONSTRAINT_LISTS) {
    // SQLite does allow it, and what was read from a database must load.
    for (const finding of repeatedNames(table[list], list, 'a constraint')) yield { ...finding, severity: 'warning' };
  }
  for (const list of ['columns', 'indexes'] as const) {
    for (const [index, finding] of badRenames(table[list])) yield { ...finding, at: [list, index, ...finding.at] };
  }
  for (const [index, column] of table.columns.entries()) {
    yield* judgeType(column, ['columns', index, 'type']);
    yield* judgeConversions(column, ['columns', index, 'using']);
    const sources = valueSources(column);
    if (sources.length < 2) continue;
    const message = `a column cannot have both ${sources[0]} and ${sources[1]}`;
    yield { code: 'conflicting-keys', message, hint: 'Remove one of them.', at: ['columns', index, sources[1] ?? ''] };
  }
  yield* judgeColumnNames(table, lacksColumn);
  yield* judgeRows(table);
}

export function judgeColumnNames(table: Table, lacks: typeof lacksColumn): Finding[] {
  return unknownColumns(table, lacks).map(([column, at]) => {
    return { code: 'unknown-column', message: `unknown column "${column}"`, hint: columnHint(table, column), at };
  });
}

/** The server would take `int NOT NULL` once, and every later plan would find the column changed. */
function* judgeType({ type }: Column, at: YamlPath): Generator<Finding> {
  const stray = STRAY_IN_TYPE.exec(type.replace(QUOTES_AND_COMMENTS, ''))?.[0].trim();
  if (stray === undefined) return;
  const hint = 'Give the type alone. notNull, primaryKey, unique, default, references and check are keys of their own.';
  yield { code: 'invalid-value', message: `the type holds "${stray}"`, hint, at };
}

function* judgeConversions(column: Column, at: YamlPath): Generator<Finding> {
  const keyOf = ({ from }: Conversion): string => from?.toLowerCase().replace(/\s+/g, '') ?? '\0';
  for (const [{ from }] of repeats(conversionsOf(column) ?? [], keyOf)) {
    const message = `there is already an entry ${from === undefined ? 'with no "from"' : `for ${from}`}`;
    yield { code: 'conflicting-keys', message, hint: 'Keep one entry for each former type.', at };
  }
}

function valueSources(column: Column): string[] {
  if (!column.generated && !column.autoIncrement) return [];
  return (['generated', 'autoIncrement', 'default'] as const).filter((key) => column[key]);
}

function unknownColumns(table: Table, lacks: typeof lacksColumn): [string, YamlPath][] {
  const unknown: [string, YamlPath][] = [];
  const names = (columns: readonly (string | undefined)[] | undefined, ...path: YamlPath): void =>
    columns?.forEach((name, index) => {
      if (name !== undefined && lacks(table, name)) unknown.push([name, [...path, index]]);
    });
  const keyed = ({ columns, include }: Key | Index, ...path: YamlPath): void => {
    const parts = columns.map(({ name }) => name);
    names(parts, ...path, 'columns');
    names(include, ...path, 'include');
  };
  if (table.primaryKey) keyed(table.primaryKey, 'primaryKey');
  table.uniques.forEach((key, index) => keyed(key, 'uniques', index));
  table.indexes.forEach((key, index) => keyed(key, 'indexes', index));
  table.foreignKeys.forEach((key, index) => names(key.columns, 'foreignKeys', index, 'columns'));
  names(table.rows?.key, 'rows', 'key');

  const seen = new Set<string>();
  for (const [index, row] of table.rows?.values?.entries() ?? []) {
    for (const [name] of row) {
      if (!seen.has(name) && lacks(table, name)) unknown.push([name, ['rows', 'values', index, name]]);
      seen.add(name);
    }
  }
  return unknown;
}

function* judgeRows({ rows, primaryKey }: Table): Generator<Finding> {
  if (!rows) return;
  if (rows.file === undefined && rows.values === undefined) {
    yield {
      code: 'missing-key',
      message: 'rows need "values" or "file"',
      hint: 'For no rows, write values: [].',
      at: ['rows'],
    };
  }
  if (!rows.key && !primaryKey) {
    const hint = 'Give the table a primary key, or the rows a "key".';
    yield { code: 'no-row-key', message: 'nothing identifies these rows', hint, at: ['rows'] };
  }
}
