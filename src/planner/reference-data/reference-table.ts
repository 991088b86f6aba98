import type { ColumnRules, RowRules } from '../row-rules.ts';
import { nameLabel } from '../../core/schema/common.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Column, ReferenceRows, Table } from '../../core/schema/table.ts';
import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { shortened } from '../../support/words.ts';
import type { ListedRow } from './listed-rows.ts';

export const NULL = 'NULL';

const DATE_TYPE = /^(?:date|datetime|timestamp|timestamptz)\b/i;
/** Engines read other spellings of a date each in its own way, and SQLite would store them as they are. */
const PLAIN_DATE = /^\s*(?:\d{4,}-\d\d?-\d|\d{7,}|[+-]?infinity$|epoch$|0$)/i;

/** SQL literals by column name. A column that is absent is not managed. */
export type Literals = ReadonlyMap<string, string>;

export interface WantedRow {
  readonly values: Literals;
  readonly source: ListedRow;
}

/** A table as the plan will leave it, with the rows that it must hold. */
export class ReferenceTable {
  readonly table: Table;
  readonly label: string;
  readonly rules: RowRules;
  readonly key: readonly string[];
  readonly complete: boolean;
  readonly rows: readonly WantedRow[];
  readonly #columns: ReadonlyMap<string, { readonly column: Column; readonly rules: ColumnRules }>;

  constructor(table: Table, spec: ReferenceRows, listed: readonly ListedRow[], schema: Schema, rules: RowRules) {
    this.table = table;
    this.label = nameLabel(table);
    this.rules = rules;
    this.complete = spec.complete ?? false;
    this.#columns = new Map(
      table.columns.map((column) => [column.name, { column, rules: rules.column(column, table, schema) }]),
    );
    const key = spec.key ?? table.primaryKey?.columns.flatMap(({ name }) => name ?? []) ?? [];
    this.key = key.map((name) => this.column(name).name);
    if (key.length === 0) {
      throw new TrueupError('invalid-rows', `Nothing identifies the rows of ${this.label}.`, {
        hint: 'Give the table a primary key, or the rows a "key".',
      });
    }
    this.rows = listed.map((source) => ({ values: this.#literals(source), source }));
    this.refuseRepeats(this.rows.map((row) => [this.identity(row.values), row]));
  }

  /** An engine that ignores case may have taken over the database's spelling of a name. */
  column(name: string, row?: ListedRow): Column {
    const column =
      this.#columns.get(name)?.column ??
      this.table.columns.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (column) return column;
    throw rowError(row, `${this.label} has no column "${name}"`, didYouMean(name, this.#columns.keys()));
  }

  rulesOf(name: string): ColumnRules {
    return (this.#columns.get(this.column(name).name) as { readonly rules: ColumnRules }).rules;
  }

  identity(values: Literals): string {
    return JSON.stringify(this.key.map((name) => values.get(name)));
  }

  /** Such as `code = 'fr'`. */
  describe(values: Literals): string {
    return this.key.map((name) => `${name} = ${shortened(values.get(name) ?? NULL, 40)}`).join(', ');
  }

  /** SQL that is true of the row with this key. `sqlFor` gives SQL for a column. */
  condition(values: Literals, sqlFor = (name: string): string => this.rules.identifier(name)): string {
    const test = (name: string, literal = NULL): string =>
      literal === NULL ? `${sqlFor(name)} IS NULL` : this.rulesOf(name).matches(sqlFor(name), literal);
    return this.key.map((name) => test(name, values.get(name))).join(' AND ');
  }

  /** SQL that is true of the rows with any of these keys, and false, never NULL, of the others. */
  anyOf(rows: readonly Literals[], sqlFor?: (name: string) => string): string {
    if (rows.length === 0) return '1 = 0';
    return `CASE WHEN ${either(rows.map((values) => this.condition(values, sqlFor)))} THEN 1 ELSE 0 END = 1`;
  }

  refuseRepeats(rows: Iterable<readonly [identity: string, row: WantedRow]>): void {
    const seen = new Map<string, WantedRow>();
    for (const [identity, row] of rows) {
      const earlier = seen.get(identity);
      if (earlier) {
        throw rowError(
          row.source,
          `the key ${this.describe(row.values)} is also that of ${earlier.source.place}`,
          'List each row once.',
        );
      }
      seen.set(identity, row);
    }
  }

  #literals(row: ListedRow): Literals {
    const values = new Map<string, string>();
    for (const [given, text] of row.cells) {
      const column = this.column(given, row);
      if (values.has(column.name)) throw rowError(row, `the column "${column.name}" is given twice`, 'Remove one.');
      values.set(column.name, this.#literal(column, text, row));
    }
    const missing = this.key.find((name) => (values.get(name) ?? NULL) === NULL);
    if (missing === undefined) return values;
    throw rowError(row, `the key column "${missing}" has no value`, 'Give it one, or name other columns in "key".');
  }

  #literal({ name, type, generated, notNull }: Column, text: string | null, row: ListedRow): string {
    const rules = this.rulesOf(name);
    if (generated) throw rowError(row, `${this.label}.${name} is generated`, 'Leave the column out of the rows.');
    if (text === null || (text === '' && row.position && !rules.isText)) {
      if (notNull)
        throw rowError(row, `${this.label}.${name} cannot be NULL`, 'Give it a value, or leave the column out.');
      return NULL;
    }
    const isDoubtful = DATE_TYPE.test(type) && !PLAIN_DATE.test(text);
    // Exports write 12 as 12.0 in a column that has gaps.
    const literal = isDoubtful
      ? undefined
      : (rules.literal(text) ?? rules.literal(text.replace(/(?<=^-?\d+)\.0+$/, '')));
    if (literal !== undefined) return literal;
    const message = `${JSON.stringify(shortened(text, 60))} is no value of ${this.label}.${name}, which is ${type}`;
    throw rowError(
      row,
      message,
      'Write a plain value: numbers with a decimal point, dates as YYYY-MM-DD, bytes as \\x and hex.',
    );
  }
}

/** Nested in halves, since engines limit the depth of an expression. */
export function either(conditions: readonly string[]): string {
  if (conditions.length <= 50) return conditions.join(' OR ');
  const middle = conditions.length >> 1;
  return `(${either(conditions.slice(0, middle))}) OR (${either(conditions.slice(middle))})`;
}

export function rowError(row: ListedRow | undefined, message: string, hint?: string): TrueupError {
  return new TrueupError('invalid-rows', `${row && !row.position ? `In ${row.place}, ` : ''}${message}.`, {
    hint,
    position: row?.position,
  });
}
