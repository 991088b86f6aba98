import type { Session } from '../../../core/connection/session.ts';
import type { Builtins } from '../model/expressions.ts';

/** A row of sqlite_schema. */
export interface StoredObject {
  /** Its rowid, which a rename does not change. */
  readonly position: number;
  readonly type: 'table' | 'index' | 'view' | 'trigger';
  readonly name: string;
  /** The table or view that it is on, or its own name. */
  readonly owner: string;
  readonly sql: string;
}

/** In order of creation. The indexes behind keys have no text, and are left out. */
export function storedObjects(session: Session, owner?: string): Promise<StoredObject[]> {
  const filter = owner === undefined ? '' : 'AND tbl_name = ? COLLATE NOCASE';
  return session.query(
    `SELECT rowid AS position, type, name, tbl_name AS owner, sql FROM main.sqlite_schema WHERE sql IS NOT NULL ${filter} ORDER BY rowid`,
    { parameters: owner === undefined ? [] : [owner] },
  );
}

export function isVirtual({ sql }: StoredObject): boolean {
  return /^CREATE\s+VIRTUAL\b/i.test(sql);
}

export async function readBuiltins(session: Session): Promise<Builtins> {
  const names = async (sql: string): Promise<string[]> =>
    (await session.query<{ name: string }>(sql)).map(({ name }) => name);
  return {
    functions: await names('SELECT DISTINCT lower(name) AS name FROM pragma_function_list ORDER BY 1'),
    // The pragma that lists collations also lists any that a schema merely names.
    collations: ['binary', 'nocase', 'rtrim'],
  };
}
