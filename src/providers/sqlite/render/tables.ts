import type { Check, Column, ForeignKey, Key, KeyPart, Table } from '../../../core/schema/table.ts';
import { standsAlone } from '../model/defaults.ts';
import { quote, words } from '../syntax.ts';

type Word = string | false | undefined;

export interface TableForm {
  /** What comes before the name. */
  readonly head?: string;
  /** Further constraints, as written. */
  readonly extra?: readonly string[];
  /** Whether to write the comments of the table and its columns into the text. */
  readonly remarks?: boolean;
}

/** `table` is resolved. */
export function tableSql(table: Table, { head = 'CREATE TABLE', extra = [], remarks }: TableForm = {}): string {
  const { primaryKey, sqlite } = table;
  // A key on its column reads better, and AUTOINCREMENT and a descending INTEGER key can be said only there.
  const [first, second] = primaryKey?.columns ?? [];
  const keyed = !second && !first?.collation && table.columns.find(({ name }) => name === first?.name);
  const lines = [
    ...table.columns.map((column) => columnSql(column, column === keyed ? primaryKey : undefined)),
    ...(primaryKey && !keyed ? [keySql('PRIMARY KEY', primaryKey)] : []),
    ...table.uniques.map((key) => keySql('UNIQUE', key)),
    ...table.checks.map(checkSql),
    ...table.foreignKeys.map((key) =>
      words(named(key.name), `FOREIGN KEY ${nameList(key.columns)}`, referenceSql(key)),
    ),
    ...extra,
  ];
  const options = [sqlite?.strict && 'STRICT', sqlite?.withoutRowid && 'WITHOUT ROWID'].filter(Boolean).join(', ');
  const remarkOf = (object: Table | Column | undefined): string =>
    remarks && object?.comment ? ` ${remarkSql(object.comment)}` : '';
  const body = lines.map(
    (line, index) => `  ${line}${index < lines.length - 1 ? ',' : ''}${remarkOf(table.columns[index])}\n`,
  );
  return words(head, quote(table.name), `(${remarkOf(table)}\n${body.join('')})`, options);
}

function remarkSql(text: string): string {
  return /[\r\n]/.test(text) ? `/* ${text.replaceAll('*/', '* /')} */` : `-- ${text}`;
}

export function columnSql(column: Column, primaryKey?: Key): string {
  const { generated, collation, sqlite } = column;
  const names = sqlite?.constraintNames;
  const value = column.default && 'sql' in column.default ? column.default.sql : undefined;
  return words(
    quote(column.name),
    column.type,
    column.notNull && words(named(names?.notNull), 'NOT NULL', onConflict(sqlite?.onNull)),
    primaryKey && inlineKeySql(primaryKey),
    column.autoIncrement && 'AUTOINCREMENT',
    value !== undefined && words(named(names?.default), 'DEFAULT', standsAlone(value) ? value : `(${value})`),
    collation && words(named(names?.collation), `COLLATE ${quote(collation)}`),
    generated && words(named(names?.generated), `GENERATED ALWAYS AS (${generated.sql})`),
    generated && (generated.stored ? 'STORED' : 'VIRTUAL'),
  );
}

export function checkSql({ name, sql }: Check): string {
  return words(named(name), `CHECK (${sql})`);
}

export function referenceSql({ references, onDelete, onUpdate, match, deferrable }: ForeignKey): string {
  return words(
    `REFERENCES ${quote(references.table)}`,
    Boolean(references.columns?.length) && nameList(references.columns ?? []),
    match && match !== 'simple' && `MATCH ${match.toUpperCase()}`,
    onDelete && onDelete !== 'no action' && `ON DELETE ${onDelete.toUpperCase()}`,
    onUpdate && onUpdate !== 'no action' && `ON UPDATE ${onUpdate.toUpperCase()}`,
    deferrable && `DEFERRABLE INITIALLY ${deferrable.toUpperCase()}`,
  );
}

export function partsSql(parts: readonly KeyPart[]): string {
  const sqlOf = ({ name, sql, collation, order }: KeyPart): string =>
    words(
      name === undefined ? sql : quote(name),
      collation && `COLLATE ${quote(collation)}`,
      order === 'desc' && 'DESC',
    );
  return `(${parts.map(sqlOf).join(', ')})`;
}

export function nameList(names: readonly string[]): string {
  return `(${names.map(quote).join(', ')})`;
}

export function named(name: string | undefined): Word {
  return name !== undefined && `CONSTRAINT ${quote(name)}`;
}

function keySql(kind: string, key: Key): string {
  return words(named(key.name), kind, partsSql(key.columns), onConflict(key.sqlite?.onConflict));
}

function inlineKeySql(key: Key): string {
  const order = key.columns[0]?.order === 'desc' && 'DESC';
  return words(named(key.name), 'PRIMARY KEY', order, onConflict(key.sqlite?.onConflict));
}

function onConflict(resolution: string | undefined): Word {
  return resolution && `ON CONFLICT ${resolution.toUpperCase()}`;
}
