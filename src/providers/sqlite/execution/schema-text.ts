import type { Session } from '../../../core/connection/session.ts';
import type { StoredObject } from '../catalog/stored-objects.ts';
import { unguarded } from './execute.ts';

export type SchemaText = Pick<StoredObject, 'type' | 'name' | 'sql'>;

/**
 * Replaces the statements that sqlite_schema holds. A new text must describe the same bytes on disk as the old one,
 * and the transaction must also run some DDL, which is what tells other connections to read the schema again.
 */
export async function storeTexts(session: Session, texts: readonly SchemaText[]): Promise<void> {
  const update = 'UPDATE main.sqlite_schema SET sql = ? WHERE type = ? AND name = ? COLLATE NOCASE';
  await editSchema(
    session,
    update,
    texts.map(({ type, name, sql }) => [sql, type, name]),
  );
}

/** Runs an UPDATE of sqlite_schema once for each list of parameters. */
export async function editSchema(
  session: Session,
  update: string,
  rows: readonly (readonly string[])[],
): Promise<void> {
  if (rows.length === 0) return;
  await unguarded(session, async () => {
    await session.run('PRAGMA writable_schema = ON');
    try {
      for (const parameters of rows) await session.run(update, { parameters });
    } finally {
      await session.run('PRAGMA writable_schema = RESET');
    }
  });
  // This loads the schema, and so fails while a text that SQLite cannot read can still be rolled back.
  await session.query('SELECT 1 FROM main.sqlite_schema LIMIT 1');
}
