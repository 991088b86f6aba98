import type Sqlite from 'better-sqlite3';
import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { readSqlObject } from '../catalog/objects.ts';
import { isVirtual, storedObjects } from '../catalog/stored-objects.ts';
import { shadowNames } from '../catalog/virtual-tables.ts';
import { namesIn } from '../syntax.ts';

const protectedTable = /_content may not be|reserved for internal use: .*_content$|triggers on shadow tables/is;

/** Runs one statement. A second one hidden in the text is an error. */
export async function execute(session: Session, sql: string): Promise<void> {
  try {
    await session.query(sql);
  } catch (error) {
    if (!isDatabaseError(error) || !protectedTable.test(error.message) || (await touchesShadow(session, sql)))
      throw error;
    // SQLite goes by the name alone, and so takes the user's x_content for a part of the full-text table x that reads it.
    await unguarded(session, () => session.query(sql));
  }
}

/** Lifts the driver's defensive mode, in which SQLite lets no statement write to its own tables. */
export async function unguarded(session: Session, work: () => Promise<unknown>): Promise<void> {
  const database = session.native as Sqlite.Database;
  database.unsafeMode(true);
  try {
    await work();
  } finally {
    database.unsafeMode(false);
  }
}

async function touchesShadow(session: Session, sql: string): Promise<boolean> {
  const names = namesIn(sql);
  const virtualTables = (await storedObjects(session)).filter(isVirtual);
  return virtualTables.some((table) => shadowNames(readSqlObject(table.sql))?.some((name) => names.has(name)));
}
