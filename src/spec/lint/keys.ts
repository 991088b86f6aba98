import { nameLabel } from '../../core/schema/common.ts';
import { type KeyPart, referencedTable, type Table } from '../../core/schema/table.ts';
import { indexBy } from '../../support/collections.ts';
import type { Finding } from '../meaning/finding.ts';
import { listsAllColumns } from '../meaning/table-finder.ts';
import type { LintContext } from './rule.ts';
import { comparableType } from './types.ts';

export function* noPrimaryKey(table: Table): Generator<Finding> {
  if (table.primaryKey || !listsAllColumns(table)) return;
  const message = `table "${nameLabel(table)}" has no primary key`;
  const hint = 'Add one: without it a single row cannot be addressed, and replication is slow or impossible.';
  yield { code: 'no-primary-key', message, hint, at: ['name'] };
}

export function* unindexedForeignKey(table: Table, { indexesForeignKeys }: LintContext): Generator<Finding> {
  if (indexesForeignKeys || table.foreignKeys.length === 0) return;
  // A lookup never asks for NULL, so an index that leaves only those out serves it.
  const usable = table.indexes.filter(
    ({ where }) => where === undefined || /^[\s(]*\S+ is not null[\s)]*$/i.test(where),
  );
  const keys = [...(table.primaryKey ? [table.primaryKey] : []), ...table.uniques];
  for (const [index, { columns }] of table.foreignKeys.entries()) {
    const within = (parts: readonly KeyPart[]): boolean => parts.every(({ name = '' }) => columns.includes(name));
    const leads = (parts: readonly KeyPart[]): boolean =>
      parts.length >= columns.length && within(parts.slice(0, columns.length));
    if (keys.some((key) => leads(key.columns) || within(key.columns)) || usable.some((key) => leads(key.columns)))
      continue;
    const message = `no index starts with the foreign key (${columns.join(', ')})`;
    const hint = 'Add one, or each delete in the other table reads the whole of this one.';
    yield { code: 'unindexed-foreign-key', message, hint, at: ['foreignKeys', index] };
  }
}

export function* foreignKeyTypes(table: Table, { tables }: LintContext): Generator<Finding> {
  if (table.foreignKeys.length === 0) return;
  const own = indexBy(table.columns, ({ name }) => name);
  for (const [index, key] of table.foreignKeys.entries()) {
    const target = tables.find(referencedTable(key));
    const names = key.references.columns ?? target?.primaryKey?.columns.map(({ name }) => name) ?? [];
    for (const [at, name] of key.columns.entries()) {
      const [from, to] = [own.get(name), target?.columns.find((column) => column.name === names[at])];
      if (!from?.type || !to?.type || comparableType(from.type) === comparableType(to.type)) continue;
      const message = `"${name}" is ${from.type}, but refers to ${key.references.table}.${to.name}, which is ${to.type}`;
      yield {
        code: 'foreign-key-type-mismatch',
        message,
        hint: 'Give both the same type.',
        at: ['foreignKeys', index],
      };
    }
  }
}
