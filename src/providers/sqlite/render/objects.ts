import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Index } from '../../../core/schema/table.ts';
import { quote, trimSql, words } from '../syntax.ts';
import { checkIndex, checkView } from '../resolve/unsupported.ts';
import { nameList, partsSql } from './tables.ts';

export function createHead(kind: string, { temporary, ifNotExists }: Modifiers): string {
  return words('CREATE', temporary && 'TEMP', kind, ifNotExists && 'IF NOT EXISTS');
}

export function dropSql(kind: string, name: string, { ifExists }: Modifiers): string {
  return words('DROP', kind, ifExists && 'IF EXISTS', quote(name));
}

export function indexSql(index: Index, table: string, modifiers: Modifiers = {}): string {
  checkIndex(index);
  const head = createHead(index.unique ? 'UNIQUE INDEX' : 'INDEX', modifiers);
  const where = index.where !== undefined && `WHERE ${trimSql(index.where)}`;
  return words(head, quote(index.name), 'ON', quote(table), partsSql(index.columns), where);
}

export function createView(view: View, modifiers: Modifiers): string[] {
  checkView(view);
  const columns = view.columns?.map(({ name }) => name) ?? [];
  return [
    ...(modifiers.orReplace ? [dropSql('VIEW', view.name, { ifExists: true })] : []),
    words(
      createHead('VIEW', modifiers),
      quote(view.name),
      columns.length > 0 && nameList(columns),
      'AS',
      trimSql(view.sql),
    ),
  ];
}

/** The word that DROP knows the object by. Undefined for a kind that SQLite lacks. */
export function keywordOf({ kind }: SqlObject): string | undefined {
  return kind === 'trigger' ? 'TRIGGER' : kind === 'virtualTable' ? 'TABLE' : undefined;
}
