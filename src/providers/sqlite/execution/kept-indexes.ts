import type { Session } from '../../../core/connection/session.ts';
import type { Table } from '../../../core/schema/table.ts';
import { readIndex } from '../catalog/objects.ts';
import { readBuiltins, type StoredObject } from '../catalog/stored-objects.ts';
import { unknownCollation, unknownNames } from '../model/expressions.ts';
import type { Rebuild } from '../merge/rebuild.ts';
import { byName, fold, namesIn, quote, tokensOf } from '../syntax.ts';
import { rowidAlias, rowidName } from '../types.ts';
import { editSchema } from './schema-text.ts';

/**
 * The indexes that only the application could build again, and that need not be: an index holds values and rowids,
 * so it is as true of the new table as of the old if the copy changes neither.
 */
export async function indexesToKeep(
  session: Session,
  stored: readonly StoredObject[],
  old: Table,
  rebuild: Rebuild,
  changed: ReadonlySet<string>,
): Promise<StoredObject[]> {
  if (!keepsRowids(old, rebuild)) return [];
  const builtins = await readBuiltins(session);
  const after = byName(rebuild.table.columns);
  return stored.filter(({ type, sql }) => {
    if (type !== 'index') return false;
    const { columns: parts, where = '' } = readIndex(sql).index;
    const text = [where, ...parts.map((part) => part.sql ?? quote(part.name ?? ''))].join('\n, ');
    const names = namesIn(text);
    const used = old.columns.filter(({ name }) => names.has(fold(name)));
    const collations = [...used, ...parts].flatMap(({ collation }) => unknownCollation(collation, builtins));
    if (collations.length + unknownNames(tokensOf(text), builtins).length === 0) return false;
    const stays = used.every(({ name, generated }) => !generated && after.has(fold(name)));
    return stays && ![...names].some((name) => changed.has(name));
  });
}

function keepsRowids(old: Table, { table, values, from }: Rebuild): boolean {
  const [oldAlias, target] = [rowidAlias(old), rowidAlias(table)?.name ?? rowidName(table)];
  const source = values.find(({ column }) => column === target)?.sql;
  return (
    from === undefined && source !== undefined && [rowidName(old), oldAlias && quote(oldAlias.name)].includes(source)
  );
}

/** Hands the indexes to another table, under a stand-in text. Each row moves to the end, since it must load after that table's. */
export async function moveIndexes(session: Session, indexes: readonly StoredObject[], table: string): Promise<void> {
  const update = `UPDATE main.sqlite_schema SET rowid = (SELECT max(rowid) + 1 FROM main.sqlite_schema), tbl_name = ?, sql = ?
    WHERE type = 'index' AND name = ?`;
  const rows = indexes.map(({ name }) => [table, `CREATE INDEX ${quote(name)} ON ${quote(table)} (0)`, name]);
  await editSchema(session, update, rows);
}
