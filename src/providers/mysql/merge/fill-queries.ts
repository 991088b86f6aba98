import { findTable } from '../../../planner/future-rows.ts';
import { renameIdentifiers } from '../../../core/sql/names.ts';
import { tablesReadBy } from '../checks/locks.ts';
import { mentionsIn } from '../decompose.ts';
import type { TableLock } from '../model/own-operations.ts';
import { type Context } from '../nodes.ts';
import { dialect, identifier, qualified, splice, words, type Replacement } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';
import { type TableReference } from '../syntax/tables-in.ts';

/** Rewrites the expressions of a fill for one UPDATE under LOCK TABLES, and collects the locks that they need. */
export class FillQueries {
  readonly #table: string;
  readonly #context: Context;
  /** By alias. A session that holds locks may use only what it locked, and each alias once in a statement. */
  readonly #locks = new Map<string, TableLock>();

  constructor(table: string, context: Context) {
    this.#table = table;
    this.#context = context;
    this.#locks.set(table, { table: { name: table }, mode: 'write' });
  }

  /** For all the expressions that have been adapted. */
  get locks(): TableLock[] {
    return [...this.#locks.values()];
  }

  /** `helpers` has the columns of the updated row that must be read under another name. */
  adapt(sql: string, helpers: ReadonlyMap<string, string> = new Map()): string {
    const renamed = this.#withHelpers(sql, helpers);
    const subqueries: Replacement[] = [];
    for (const read of tablesReadBy(renamed, this.#context)) {
      if (this.#lock(read)) continue;
      const alias = `trueup_read_${this.#locks.size}`;
      this.#locks.set(alias, { table: read, alias, mode: 'read' });
      // LIMIT makes the server copy the rows first, so that the UPDATE does not read what it writes.
      const limit = read.name === this.#table && 'LIMIT 18446744073709551615';
      const query = words(`SELECT * FROM ${qualified(read)} AS ${alias}`, limit);
      subqueries.push({ ...read, text: `(${query}) AS ${identifier(read.alias ?? read.name)}` });
    }
    for (const id of mentionsIn(sql)) {
      const node = this.#context.live.get(id) ?? this.#context.desired.get(id);
      if (node?.kind === 'program')
        for (const read of tablesReadBy(node.definition.sql, this.#context)) this.#lock(read);
    }
    return splice(renamed, subqueries);
  }

  /** False if the table cannot be read under that alias. */
  #lock(read: TableReference): boolean {
    const { name, alias = name } = read;
    if (this.#locks.has(alias) || name === this.#table) return false;
    this.#locks.set(alias, { table: read, alias: read.alias, mode: 'read' });
    return true;
  }

  /** In a subquery, a name is the updated row's only if none of the subquery's own tables has it. */
  #withHelpers(sql: string, helpers: ReadonlyMap<string, string>): string {
    const cursor = new Cursor(sql);
    const pieces: string[] = [];
    let copied = 0;
    while (!cursor.done) {
      const start = cursor.offset;
      if (!cursor.at('(', 'SELECT') && !cursor.at('(', 'WITH')) cursor.index++;
      else {
        const first = cursor.index;
        cursor.pass();
        const query = cursor.since(first);
        pieces.push(renameIdentifiers(sql.slice(copied, start), dialect, helpers), this.#inSubquery(query, helpers));
        copied = start + query.length;
      }
    }
    return pieces.join('') + renameIdentifiers(sql.slice(copied), dialect, helpers);
  }

  #inSubquery(query: string, helpers: ReadonlyMap<string, string>): string {
    const reads = tablesReadBy(query, this.#context);
    const hidden = reads.some(({ name, alias = name }) => alias === this.#table);
    const isInner = (column: string): boolean =>
      reads.some((read) => {
        const columns = findTable(this.#context.schemas.live, read)?.columns;
        return columns?.some(({ name }) => name.toLowerCase() === column.toLowerCase()) ?? true;
      });
    return renameIdentifiers(query, dialect, helpers, (column, qualifier) =>
      qualifier === undefined ? !isInner(column) : qualifier === this.#table && !hidden,
    );
  }
}
