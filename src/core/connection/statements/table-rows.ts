import { ColumnList } from '../../data/column-list.ts';
import type { RowRecord } from '../../data/column.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Table } from '../../schema/table.ts';
import { quoteIdentifier, quoteQualified, splitIdentifier } from '../../sql/identifiers.ts';
import { TrueupError } from '../../../support/errors.ts';
import { toValue } from '../../values/value.ts';
import { lookupOf } from '../meta/lookup.ts';
import type { Binding, Reply } from '../request.ts';
import type { Host } from './host.ts';
import type { Cancellable, RowValues } from './options.ts';

/** Values by exact column name. */
export type Assignments = readonly (readonly [column: string, binding: Binding])[];

/** INSERT, UPDATE and DELETE on one table, with every value bound. */
export class TableRows {
  readonly #host: Host;
  readonly #names: readonly string[];
  readonly #signal: AbortSignal | undefined;

  /** `names` are exact: the table's, after its schema's if it has one. */
  constructor(host: Host, names: readonly string[], { signal }: Cancellable = {}) {
    this.#host = host;
    this.#names = names;
    this.#signal = signal;
  }

  /** Gives the row as stored, unless the engine has no RETURNING and the row no key to find it by. */
  async insert(values: Assignments): Promise<RowRecord | undefined> {
    const { connection } = this.#host;
    const reply = await this.#send((table, bind) => {
      const columns = values.map(([column]) => quoteIdentifier(column, connection.dialect)).join(', ');
      const source =
        values.length === 0 && connection.supports('default-values')
          ? 'DEFAULT VALUES'
          : `(${columns}) VALUES (${values.map(([, binding]) => bind(binding)).join(', ')})`;
      return `INSERT INTO ${table} ${source}${connection.supports('returning') ? ' RETURNING *' : ''}`;
    });
    return reply.columns.length > 0 ? lastRecord(reply) : this.findInserted(reply, values);
  }

  async findInserted({ lastInsertId, affectedRows }: Reply, values: Assignments): Promise<RowRecord | undefined> {
    if (affectedRows !== 1) return undefined;
    const definitionIn = (catalog: Catalog): Table | undefined => lookupOf(catalog).definitionOf(this.#names);
    const table = definitionIn(await this.#host.watch.freshCatalog((catalog) => definitionIn(catalog) !== undefined));
    if (!table) return undefined;
    const { columns, primaryKey } = table;
    const generated = columns.find((column) => column.autoIncrement)?.name;
    const key = (primaryKey?.columns.map(({ name }) => name) ?? [generated]).map((name) =>
      name !== undefined && name === generated && lastInsertId !== undefined
        ? ([name, { value: lastInsertId, type: 'any' }] as const)
        : values.find(([column]) => column.toLowerCase() === name?.toLowerCase()),
    );
    return key.every((part) => part !== undefined) ? this.find(key) : undefined;
  }

  async find(where: Assignments): Promise<RowRecord | undefined> {
    return lastRecord(
      await this.#send((table, bind) => `SELECT * FROM ${table} WHERE ${this.#condition(where, bind)}`),
    );
  }

  async update(values: Assignments, where: Assignments): Promise<number> {
    if (values.length === 0) throw new TrueupError('missing-value', 'An update needs at least one value.');
    const { dialect } = this.#host.connection;
    const reply = await this.#send((table, bind) => {
      const changes = values.map(([column, binding]) => `${quoteIdentifier(column, dialect)} = ${bind(binding)}`);
      return `UPDATE ${table} SET ${changes.join(', ')} WHERE ${this.#condition(where, bind)}`;
    });
    return reply.affectedRows ?? 0;
  }

  async delete(where: Assignments): Promise<number> {
    const reply = await this.#send((table, bind) => `DELETE FROM ${table} WHERE ${this.#condition(where, bind)}`);
    return reply.affectedRows ?? 0;
  }

  #condition(where: Assignments, bind: (binding: Binding) => string): string {
    if (where.length === 0) {
      throw new TrueupError('missing-value', 'The condition names no column, so it would match every row.', {
        hint: 'If that is meant, write the statement and pass it to execute().',
      });
    }
    const { dialect } = this.#host.connection;
    const tests = where.map(([column, binding]) => {
      return `${quoteIdentifier(column, dialect)} ${binding.value === null ? 'IS NULL' : `= ${bind(binding)}`}`;
    });
    return tests.join(' AND ');
  }

  #send(write: (table: string, bind: (binding: Binding) => string) => string): Promise<Reply> {
    const { dialect } = this.#host.connection;
    const values: Binding[] = [];
    const bind = (binding: Binding): string => {
      const number = values.push(binding);
      return dialect.placeholders === 'numbered' ? `$${number}` : '?';
    };
    const sql = write(quoteQualified(this.#names, dialect), bind);
    return this.#host.channel.execute({ sql, values }, this.#signal);
  }
}

export function lastRecord({ columns, rows }: Reply): RowRecord | undefined {
  const row = rows.at(-1);
  return row && new ColumnList(columns).toRecord(row);
}

/** The table that a user names, as `orders`, `shop.orders` or `"Order Lines"`. */
export function namedTable(host: Host, table: string, options: Cancellable): TableRows {
  const names = (splitIdentifier(table) ?? [table]).map((part) => host.connection.exactName(part));
  return new TableRows(host, names, options);
}

/** `undefined` is left out of values to write. In a condition, leaving it out would match more rows, so it is an error. */
export function assignments(host: Host, values: RowValues, use: 'values' | 'condition'): Assignments {
  return Object.entries(values)
    .filter(([, input]) => input !== undefined || use === 'condition')
    .map(([column, input]) => {
      const type = input instanceof Date ? 'timestamp' : 'any';
      return [host.connection.exactName(column), { value: toValue(input as Date, type, `column "${column}"`), type }];
    });
}
