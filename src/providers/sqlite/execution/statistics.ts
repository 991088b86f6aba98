import type { Session } from '../../../core/connection/session.ts';

/**
 * DROP TABLE forgets what ANALYZE found, and queries would then be planned blind. Resolves to a function that puts it
 * back for the table and its named indexes. The indexes behind keys are numbered, and the numbers may have moved.
 */
export async function keepStatistics(session: Session, table: string): Promise<() => Promise<void>> {
  const [analyzed] = await session.query("SELECT 1 FROM main.sqlite_schema WHERE name = 'sqlite_stat1'");
  const sql = `SELECT tbl, idx, stat FROM main.sqlite_stat1
    WHERE tbl = ? COLLATE NOCASE AND (idx IS NULL OR idx NOT LIKE 'sqlite\\_%' ESCAPE '\\' AND idx <> tbl)`;
  const rows = analyzed ? await session.query<Record<string, string | null>>(sql, { parameters: [table] }) : [];
  return async () => {
    for (const row of rows)
      await session.run('INSERT INTO main.sqlite_stat1 VALUES (?, ?, ?)', { parameters: Object.values(row) });
  };
}
