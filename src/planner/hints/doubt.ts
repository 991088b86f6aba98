import { rowsWhere } from '../data-checks.ts';
import type { Rows } from '../future-rows.ts';
import type { DataCheck } from '../step.ts';

/** A `using` that may have acted before. */
export interface Doubt extends Pick<DataCheck, 'refusal' | 'remedy'> {
  /** The expression, with present names. */
  readonly sql: string;
}

/** `written` is the expression as the spec has it. */
export function doubtAbout(label: string, written: string, sql: string, ifDue: string): Doubt {
  return {
    sql,
    refusal: `The \`using\` of ${label} (${written}) may have acted already`,
    remedy: `If it has acted, remove it. ${ifDue}`,
  };
}

/** Each is SQL on the present rows. */
export interface DoubtTests {
  /** True of a row that would not convert without the expression. Undefined if there can be none. */
  readonly unfit?: string;
  /** True of a row to which the expression gives another value than it would get without. */
  readonly differs: string;
}

/** One row that needs the expression shows that it has yet to act. */
export function noDoubt(rows: Rows, { refusal, remedy }: Doubt, { unfit, differs }: DoubtTests): DataCheck {
  const finding = 'would get another value from it, and every row would also convert without it';
  // CASE keeps the server from converting a value that is unfit.
  const where =
    unfit === undefined
      ? differs
      : `CASE WHEN EXISTS (SELECT 1 FROM ${rows.from} WHERE ${unfit}) THEN 1 = 0 ELSE ${differs} END`;
  return { code: 'using-in-doubt', refusal, finding: [finding, finding], remedy, ...rowsWhere(rows, where) };
}
