import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import { emptyTable } from '../../core/schema/table.ts';
import { dialectOf, type SqlDialect } from '../../core/sql/dialect.ts';
import { quoteQualified } from '../../core/sql/identifiers.ts';
import { quoteString } from '../../core/sql/literals.ts';
import type { ExecutionTarget } from '../../executor/job.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Named } from './folder.ts';

/** One row of the history table. */
export interface Entry extends Named {
  readonly checksum: string;
  /** The last two last only while a migration that cannot be one transaction is under way, or after it has failed. */
  readonly state: 'applied' | 'applying' | 'reverting';
  /** How many steps have taken effect, and their checksum. */
  readonly stepsDone: number;
  readonly stepsChecksum: string;
  /** The order in which migrations were applied, from 1. */
  readonly ordinal: number;
  /** ISO 8601, in UTC. */
  readonly appliedAt: string;
}

const FORMAT = 1;

/** Types that every engine has, under names that none reserves. */
const COLUMNS: Readonly<Record<keyof Entry | 'format', readonly [name: string, type: string]>> = {
  version: ['version', 'varchar(40)'],
  name: ['name', 'varchar(2400)'],
  checksum: ['checksum', 'varchar(100)'],
  state: ['state', 'varchar(20)'],
  stepsDone: ['steps_done', 'integer'],
  stepsChecksum: ['steps_checksum', 'varchar(100)'],
  ordinal: ['ordinal', 'integer'],
  appliedAt: ['applied_at', 'varchar(30)'],
  format: ['format_version', 'integer'],
};
const KEYS = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

/** The table that says which migrations a database has had. Changes are operations, to be run with the migration's own. */
export class History {
  readonly #database: ExecutionTarget;
  readonly #name: QualifiedName;
  readonly #dialect: SqlDialect;
  readonly #table: string;

  /** With `schema`, a migration that changes the search path cannot send its row elsewhere. A tenant has its own. */
  constructor(database: ExecutionTarget, schema = database.schemas?.[0]) {
    this.#database = database;
    this.#name = { schema, name: ownTables.history };
    this.#dialect = dialectOf(database.target.server.provider);
    this.#table = quoteQualified([schema, ownTables.history], this.#dialect);
  }

  /** In the order of applying. Empty if there is no table. */
  async read(): Promise<Entry[]> {
    // A query with no limit of its own gets MySQL's sql_select_limit.
    const rows = await this.#database.session
      .query(`SELECT * FROM ${this.#table} LIMIT ${Number.MAX_SAFE_INTEGER}`)
      .catch((error: unknown) => {
        if (isDatabaseError(error, 'unknown-object')) return [];
        throw error;
      });
    return rows
      .map((row) => {
        const { format, ...entry } = Object.fromEntries(KEYS.map((key) => [key, row[COLUMNS[key][0]]]));
        if (format === FORMAT) return { ...entry, name: decodeURIComponent(entry.name as string) } as Entry;
        throw new TrueupError('unsupported-version', `${ownTables.history} has rows that this trueup cannot read.`, {
          hint: 'Use a trueup at least as new as the one that wrote them.',
        });
      })
      .sort((a, b) => a.ordinal - b.ordinal);
  }

  create(): ServerOperation {
    const columns = Object.values(COLUMNS).map(([name, type]) => ({ name, type, notNull: true }));
    const primaryKey = { columns: [{ name: 'version' }] };
    // A server's default storage engine may have no transactions, or keep nothing over a restart.
    const object = { ...emptyTable(this.#name), columns, primaryKey, mysql: { engine: 'InnoDB' } };
    return toOperation({ action: 'create', subject: { kind: 'table', object } }, this.#database.target, {
      ifNotExists: true,
    });
  }

  insert(entry: Entry): ServerOperation {
    const pairs = this.#pairs(entry);
    const [names, values] = [pairs.map(([name]) => name), pairs.map(([, value]) => value)];
    return this.#run(`INSERT INTO ${this.#table} (${names.join(', ')}) VALUES (${values.join(', ')})`);
  }

  update(entry: Entry): ServerOperation {
    const assignments = this.#pairs(entry).map((pair) => pair.join(' = '));
    return this.#run(`UPDATE ${this.#table} SET ${assignments.join(', ')} ${this.#where(entry)}`);
  }

  remove(entry: Named): ServerOperation {
    return this.#run(`DELETE FROM ${this.#table} ${this.#where(entry)}`);
  }

  #pairs(entry: Entry): [name: string, sql: string][] {
    // Escaped to ASCII, which fits the table whatever character set the database gave it.
    const row = { ...entry, name: encodeURIComponent(entry.name), format: FORMAT };
    return KEYS.map((key) => {
      const value = row[key];
      return [COLUMNS[key][0], typeof value === 'number' ? String(value) : quoteString(value, this.#dialect)];
    });
  }

  #where({ version }: Named): string {
    return `WHERE version = ${quoteString(version, this.#dialect)}`;
  }

  #run(sql: string): ServerOperation {
    return runSql(sql, this.#database.target);
  }
}
