import type { QualifiedName } from '../core/schema/common.ts';
import { Renames } from '../core/schema/renames.ts';
import { referencedTable, type Column, type ForeignKey, type KeyPart } from '../core/schema/table.ts';
import { memoized } from '../support/collections.ts';
import type { Rows } from './future-rows.ts';
import type { PlanContext } from './rule.ts';
import type { DataCheck } from './step.ts';

/** The part of a check that finds those of the rows of which `where` is true. */
export function rowsWhere({ from, keys }: Rows, where: string): Pick<DataCheck, 'from' | 'where' | 'keys'> {
  return { from, where, keys };
}

/** The check as it is made again at its step, under the table's lock. It must use the names that things have then. */
export function repeated(check: DataCheck, table: QualifiedName): DataCheck {
  const locks = [{ table: { schema: table.schema, name: table.name }, mode: 'exclusive' } as const];
  return { ...check, at: 'step', repeats: true, locks };
}

const withoutRenames = memoized((context: Pick<PlanContext, 'renames'>) => ({ ...context, renames: new Renames() }));

/**
 * For harm that the server would do without an error: the checks that `make` gives, and each again under the table's
 * lock. By then the plan's renames are done, so `make` is asked a second time with a context that has none.
 */
export function twice<C extends Pick<PlanContext, 'renames'>>(
  table: QualifiedName,
  context: C,
  make: (context: C) => readonly DataCheck[],
): DataCheck[] {
  return [...make(context), ...make(withoutRenames(context) as C).map((check) => repeated(check, table))];
}

/** `rows` are the future ones. */
export function noNulls(rows: Rows, column: string): DataCheck {
  return {
    code: 'null-values',
    refusal: `${rows.label}.${column} cannot become NOT NULL`,
    finding: ['would hold NULL', 'would hold NULL'],
    remedy: 'Fix the rows, or give the column a `backfill` expression.',
    ...rowsWhere(rows, `${rows.syntax.identifier(column)} IS NULL`),
  };
}

export interface UniqueKey {
  /** Such as `unique index by_code`. */
  readonly title: string;
  readonly columns: readonly KeyPart[];
  readonly where?: string;
  readonly nullsEqual?: boolean;
  /** SQL for a part as the key compares it, where that is more than its value: a prefix, a collation. */
  readonly compared?: (value: string, part: KeyPart) => string;
}

/** `rows` are the future ones. */
export function noDuplicates(rows: Rows, key: UniqueKey): DataCheck {
  const values = key.columns.map((part) => {
    const value = part.name === undefined ? `(${part.sql})` : rows.syntax.identifier(part.name);
    return key.compared?.(value, part) ?? value;
  });
  const conditions = [
    ...(key.nullsEqual ? [] : values.map((value) => `${value} IS NOT NULL`)),
    ...(key.where ? [`(${key.where})`] : []),
  ];
  const selected = values.map((value, index) => `${value} AS trueup_${index}`).join(', ');
  const filter = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  const positions = values.map((_, index) => index + 1).join(', ');
  return {
    code: 'duplicate-values',
    refusal: `${rows.label} cannot take the ${key.title}`,
    finding: ['repeat', 'repeats'],
    counts: 'value',
    remedy: 'Remove or change the rows that repeat them.',
    from: `(SELECT ${selected}, COUNT(*) AS trueup_count FROM ${rows.from}${filter} GROUP BY ${positions}) AS trueup_groups`,
    where: 'trueup_count > 1',
    keys: key.columns.map((part, index) => ({ label: part.name ?? part.sql ?? '', sql: `trueup_${index}` })),
  };
}

/** Both sets of rows are the future ones. `parent` is undefined for a table that the plan creates, and so is empty. */
export function noOrphans(
  rows: Rows,
  key: ForeignKey,
  parent: Rows | undefined,
  parentColumns: readonly string[],
  hasPeriod = false,
): DataCheck {
  const { syntax } = rows;
  const own = key.columns.map((column) => `${rows.alias}.${syntax.identifier(column)}`);
  const conditions = [`(${own.map((value) => `${value} IS NOT NULL`).join(key.match === 'full' ? ' OR ' : ' AND ')})`];
  if (parent) {
    const selected = parentColumns.map((column, index) => `${syntax.identifier(column)} AS trueup_${index}`).join(', ');
    const last = own.length - 1;
    const matches = own
      .map((value, index) => `trueup_parent.trueup_${index} ${hasPeriod && index === last ? '&&' : '='} ${value}`)
      .join(' AND ');
    // A period may be covered by several of the parent's rows together.
    const covers = hasPeriod ? ` HAVING range_agg(trueup_parent.trueup_${last}) @> ${own[last]}` : '';
    conditions.push(
      `NOT EXISTS (SELECT 1 FROM (SELECT ${selected} FROM ${parent.from}) AS trueup_parent WHERE ${matches}${covers})`,
    );
  }
  const missing = `a row that ${key.references.table} does not have`;
  return {
    code: 'orphan-rows',
    parent: referencedTable(key),
    refusal: `${rows.label} cannot take the foreign key ${key.name ?? `on (${key.columns.join(', ')})`}`,
    finding: [`refer to ${missing}`, `refers to ${missing}`],
    remedy: `Add the missing rows to ${key.references.table}, or fix those of ${rows.label}.`,
    // A scan of its own lets the server turn NOT EXISTS into an anti-join.
    from: `(SELECT ${rows.keys.map(({ sql }, index) => `${sql} AS trueup_${index}`).join(', ') || '1 AS trueup_0'} FROM ${rows.from} WHERE ${conditions.join(' AND ')}) AS trueup_orphans`,
    where: '1 = 1',
    keys: rows.keys.map(({ label }, index) => ({ label, sql: `trueup_${index}` })),
  };
}

/** `rows` are the future ones. */
export function allPass(rows: Rows, check: { readonly name?: string; readonly sql: string }): DataCheck {
  return {
    code: 'check-violated',
    refusal: `${rows.label} cannot take the check ${check.name ?? `(${check.sql})`}`,
    finding: ['fail it', 'fails it'],
    remedy: 'Fix the rows, or relax the check.',
    ...rowsWhere(rows, `NOT (${check.sql}\n)`),
  };
}

/** `rows` are the present ones, and `damaged` is SQL that is true of a value that the new type would not keep. */
export function valuesSurvive(rows: Rows, column: Column, damaged: string): DataCheck {
  const harm = 'that would be cut, rounded or lost';
  return {
    code: 'values-damaged',
    refusal: `${rows.label}.${column.name} cannot become ${column.type}`,
    finding: [`hold a value ${harm}`, `holds a value ${harm}`],
    remedy: 'Fix the rows, or say how to convert them with a `using` expression.',
    ...rowsWhere(rows, damaged),
  };
}

/** The wording for such a check that also finds what could be converted only by a guess. */
export function orAmbiguous(check: DataCheck): DataCheck {
  const doubt = ', or that can be read in two ways';
  return { ...check, finding: [check.finding[0] + doubt, check.finding[1] + doubt] };
}
