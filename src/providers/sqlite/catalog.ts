import type { Session } from '../../core/connection/session.ts';
import type { Catalog, TableSize, Unmanaged } from '../../core/schema/catalog.ts';
import type { View } from '../../core/schema/objects.ts';
import { emptySchema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Index, Table } from '../../core/schema/table.ts';
import { append } from '../../support/collections.ts';
import { NotUnderstood } from './syntax/cursor.ts';
import { readIndex, readSqlObject, readView } from './catalog/objects.ts';
import { readTable } from './catalog/tables.ts';
import { withRemarks } from './catalog/remarks.ts';
import { isVirtual, readBuiltins, storedObjects, type StoredObject } from './catalog/stored-objects.ts';
import { moduleOf, shadowNames } from './catalog/virtual-tables.ts';
import type { Builtins } from './model/expressions.ts';
import { alignReferences } from './model/spelling.ts';
import { fold } from './syntax.ts';

export interface Details {
  readonly builtins: Builtins;
  /** By folded table name: a clause that the model lacks, and that a rebuild would therefore lose. */
  readonly unread: readonly (readonly [table: string, clause: string])[];
  /** With a write-ahead log, readers go on during a long change. */
  readonly wal: boolean;
}

interface Found {
  readonly tables: Table[];
  readonly indexes: Map<string, Index[]>;
  readonly views: View[];
  readonly sqlObjects: SqlObject[];
  readonly unmanaged: Unmanaged[];
  readonly unread: [string, string][];
}

/** The whole schema is in one table, so one query is one snapshot. */
export async function readCatalog(session: Session): Promise<Catalog<Details>> {
  const stored = await storedObjects(session);
  const { tables, indexes, views, sqlObjects, unmanaged, unread } = readObjects(stored);
  const [journal] = await session.query<{ journal_mode: string }>('PRAGMA main.journal_mode');
  const indexed = tables.map((table) => ({ ...table, indexes: indexes.get(fold(table.name)) ?? [] }));
  return {
    server: session.server,
    schema: { ...emptySchema, tables: alignReferences(indexed), views, sqlObjects },
    dependencies: [],
    unmanaged,
    sizes: stored.some(({ name }) => name === 'sqlite_stat1') ? await readSizes(session) : [],
    details: { builtins: await readBuiltins(session), unread, wal: journal?.journal_mode === 'wal' },
  };
}

function readObjects(stored: readonly StoredObject[]): Found {
  const found: Found = { tables: [], indexes: new Map(), views: [], sqlObjects: [], unmanaged: [], unread: [] };
  const leave = ({ type, name, owner }: StoredObject, reason: string): void => {
    found.unmanaged.push({ kind: type, label: name, owner: { name: owner }, reason });
  };
  const shadows = shadowTables(stored, found.unmanaged);
  for (const object of stored) {
    const owner = fold(object.owner);
    if (shadows.has(owner) && object.type !== 'table') leave(object, `${object.owner} belongs to a virtual table`);
    if (owner.startsWith('sqlite_') || shadows.has(owner)) continue;
    try {
      readObject(object, found);
    } catch (error) {
      if (!(error instanceof NotUnderstood)) throw error;
      leave(object, `"${error.message}" is not understood`);
    }
  }
  return found;
}

function readObject(object: StoredObject, found: Found): void {
  const { type, name, owner, sql } = object;
  if (type === 'index') append(found.indexes, fold(owner), readIndex(sql).index);
  else if (type === 'view') found.views.push(readView(sql));
  else if (type === 'trigger' || isVirtual(object)) found.sqlObjects.push(readSqlObject(sql));
  else {
    const { table, unread } = readTable(sql);
    found.tables.push(withRemarks(table, sql));
    for (const clause of unread) {
      found.unread.push([fold(name), clause]);
      found.unmanaged.push({
        kind: 'clause',
        label: `${name} (${clause})`,
        owner: { name },
        reason: 'it is not understood',
      });
    }
  }
}

/** The folded names of the tables that belong to a virtual table. Those that only seem to are reported. */
function shadowTables(stored: readonly StoredObject[], unmanaged: Unmanaged[]): Set<string> {
  const shadows = new Set<string>();
  for (const virtual of stored.filter(isVirtual).map(({ sql }) => readSqlObject(sql))) {
    const known = shadowNames(virtual);
    for (const name of known ?? []) shadows.add(name);
    if (known) continue;
    const reason = `it seems to belong to ${virtual.name}, whose module ${moduleOf(virtual).name} is not loaded`;
    for (const { name, sql } of stored) {
      // Modules quote the names that they make.
      if (!fold(name).startsWith(`${fold(virtual.name)}_`) || !/^CREATE TABLE ["']/.test(sql)) continue;
      shadows.add(fold(name));
      unmanaged.push({ kind: 'table', label: name, reason });
    }
  }
  return shadows;
}

/** SQLite has an estimate only where ANALYZE has run. */
function readSizes(session: Session): Promise<TableSize[]> {
  return session.query('SELECT tbl AS name, max(CAST(stat AS INTEGER)) AS rows FROM main.sqlite_stat1 GROUP BY tbl');
}
