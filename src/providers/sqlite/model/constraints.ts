import type { Fact } from '../../../planner/node.ts';
import type { Check, ForeignKey, Key, KeyPart, Table } from '../../../core/schema/table.ts';
import { tokenKey } from '../../../core/sql/compare.ts';
import { comparable } from './expressions.ts';
import { nameList, partsSql } from '../render/tables.ts';
import { dialect, fold, quote } from '../syntax.ts';

/** A constraint of any kind, ready to be compared. */
export interface Constraint {
  readonly noun: 'primary key' | 'unique' | 'check' | 'foreign key';
  readonly object: Key | Check | ForeignKey;
  /** What a plan calls it if it has no name. */
  readonly shown: string;
  /** What tells it from the others of its kind, if it has no name. */
  readonly content: string;
  readonly facts: Readonly<Record<string, Fact>>;
}

export function constraintsOf(table: Table): Constraint[] {
  return [
    ...(table.primaryKey ? [describeKey('primary key', table.primaryKey, table)] : []),
    ...table.uniques.map((key) => describeKey('unique', key, table)),
    ...table.checks.map((check) => describeCheck(check, table)),
    ...table.foreignKeys.map(describeForeignKey),
  ];
}

export function partsFact(parts: readonly KeyPart[], table: Table): { readonly sql: string } {
  const plain = parts.map((part) => (part.sql === undefined ? part : { ...part, sql: comparable(part.sql, table) }));
  return { sql: partsSql(plain) };
}

export function keyContent({ columns }: Key): string {
  return fold(partsSql(columns));
}

export function checkContent({ sql }: Check, table: Table): string {
  return tokenKey(comparable(sql, table), dialect);
}

export function foreignKeyContent(key: ForeignKey): string {
  return fold(`${nameList(key.columns)} ${referenced(key)}`);
}

function referenced({ references: { table, columns = [] } }: ForeignKey): string {
  return columns.length > 0 ? `${quote(table)} ${nameList(columns)}` : quote(table);
}

function describeKey(noun: Constraint['noun'], key: Key, table: Table): Constraint {
  const columns = partsFact(key.columns, table);
  const name = key === table.primaryKey && key.name !== undefined && { sql: quote(key.name) };
  const facts = { name, columns, 'on conflict': key.sqlite?.onConflict };
  return { noun, object: key, shown: columns.sql, content: fold(columns.sql), facts };
}

function describeCheck(check: Check, table: Table): Constraint {
  return {
    noun: 'check',
    object: check,
    shown: `(${check.sql.replace(/\s+/g, ' ')})`,
    content: check.name === undefined ? checkContent(check, table) : '',
    facts: { condition: { sql: comparable(check.sql, table) } },
  };
}

function describeForeignKey(key: ForeignKey): Constraint {
  const shown = nameList(key.columns);
  return {
    noun: 'foreign key',
    object: key,
    shown,
    content: foreignKeyContent(key),
    facts: {
      columns: fold(shown),
      references: fold(referenced(key)),
      'on delete': key.onDelete !== 'no action' && key.onDelete,
      'on update': key.onUpdate !== 'no action' && key.onUpdate,
      match: key.match !== 'simple' && key.match,
      deferrable: key.deferrable,
    },
  };
}
