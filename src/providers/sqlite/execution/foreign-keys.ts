import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { groupBy } from '../../../support/collections.ts';
import { RefusalError } from '../../../support/errors.ts';
import { counted, sentences } from '../../../support/words.ts';
import { storedObjects } from '../catalog/stored-objects.ts';
import { fold } from '../syntax.ts';

interface Link {
  readonly child: string;
  readonly parent: string;
}

/**
 * Foreign keys are off while a schema changes, so nothing enforces them. This counts a table's orphans before it or
 * its parent is touched and again before COMMIT, since those that were already there are not the change's doing.
 */
export class OrphanWatch {
  readonly #session: Session;
  /** By folded table name. Undefined where SQLite cannot check the table. */
  readonly #before = new Map<string, number | undefined>();
  #children: Map<string, Link[]> | undefined;
  #watchesAll = false;

  constructor(session: Session) {
    this.#session = session;
  }

  async watch(table: string): Promise<void> {
    if (!this.#before.has(fold(table))) this.#before.set(fold(table), await this.#count(table));
  }

  async watchChildren(table: string): Promise<void> {
    this.#children ??= groupBy(await this.#links(), ({ parent }) => fold(parent));
    for (const { child } of this.#children.get(fold(table)) ?? []) await this.watch(child);
  }

  /** For SQL that we know only the words of. DDL or a trigger may reach any table. */
  async watchNamed(names: ReadonlySet<string>): Promise<void> {
    if (this.#watchesAll) return;
    const triggers = (await storedObjects(this.#session)).filter(({ type }) => type === 'trigger');
    this.#watchesAll =
      names.has('create') || names.has('alter') || triggers.some(({ owner }) => names.has(fold(owner)));
    for (const { child, parent } of await this.#links()) {
      if (this.#watchesAll || names.has(fold(child)) || names.has(fold(parent))) await this.watch(child);
    }
  }

  renamed(table: string, newName: string): void {
    this.#children = undefined;
    if (!this.#before.has(fold(table))) return;
    const count = this.#before.get(fold(table));
    this.#before.delete(fold(table));
    this.#before.set(fold(newName), count);
  }

  async verify(): Promise<void> {
    const tables = this.#watchesAll ? (await this.#links()).map(({ child }) => fold(child)) : this.#before.keys();
    for (const table of new Set(tables)) {
      const before = this.#before.has(table) ? this.#before.get(table) : 0;
      const added = before === undefined ? 0 : ((await this.#count(table)) ?? 0) - before;
      if (added > 0) throw await this.#refusal(table, added);
    }
  }

  #links(): Promise<Link[]> {
    return this.#session.query(`SELECT DISTINCT s.name AS child, k."table" AS parent
      FROM main.sqlite_schema s, pragma_foreign_key_list(s.name) k WHERE s.type = 'table' AND s.rootpage > 0`);
  }

  async #count(table: string): Promise<number | undefined> {
    try {
      const sql = 'SELECT count(*) AS orphans FROM pragma_foreign_key_check(?)';
      const [row] = await this.#session.query<{ orphans: number }>(sql, { parameters: [table] });
      return row?.orphans;
    } catch (error) {
      // The table is gone, a parent has no matching key, or the key needs an application's collation.
      if (isDatabaseError(error) && /^(?:no such|foreign key mismatch)/.test(error.message)) return undefined;
      throw error;
    }
  }

  async #refusal(table: string, count: number): Promise<RefusalError> {
    const rows = await this.#session.query<{ table: string; rowid: number | bigint | null; parent: string }>(
      'SELECT "table", rowid, parent FROM pragma_foreign_key_check(?) LIMIT 5',
      { parameters: [table] },
    );
    const parents = [...new Set(rows.map(({ parent }) => parent))].join(' or ');
    const rowids = this.#session.showsValues ? rows.flatMap(({ rowid }) => rowid ?? []) : [];
    const orphans = `${counted(count, 'row')} of ${rows[0]?.table}${rowids.length > 0 ? ` (rowid ${rowids.join(', ')})` : ''}`;
    const message = `The changes would leave ${orphans} with no parent in ${parents}.`;
    // No query can find these rows, which are orphans only after the changes that are now rolled back.
    return new RefusalError('orphan-rows', message, {
      hint: sentences(
        'Fix the rows, convert both sides of the key alike, or drop the foreign key too.',
        !this.#session.showsValues && '--show-values names the rows.',
      ),
      findings: [{ message, count, samples: rowids.map((rowid) => [rowid]) }],
    });
  }
}
