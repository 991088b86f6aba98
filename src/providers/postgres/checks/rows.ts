import { orAmbiguous, repeated, rowsWhere, valuesSurvive } from '../../../planner/data-checks.ts';
import { futureRows, presentRows, type Rows, type RowSyntax } from '../../../planner/future-rows.ts';
import { noDoubt, type Doubt } from '../../../planner/hints/doubt.ts';
import type { DataCheck } from '../../../planner/step.ts';
import { nameLabel, type QualifiedName } from '../../../core/schema/common.ts';
import type { Column } from '../../../core/schema/table.ts';
import { dollarQuote } from '../../../core/sql/literals.ts';
import { baseOf, converted, damage, printingAround, type Damage } from './conversion.ts';
import { ids } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import { isPartitioned } from '../model/parts.ts';
import { collate } from '../render/pieces.ts';
import { PlanFacts } from '../rules/plan-facts.ts';
import type { Context } from '../rules/steps.ts';
import { parenthesized, qualified, quote, words } from '../syntax.ts';
import { readType, writeType } from '../types.ts';

/** Keys and foreign keys do not reach the tables that inherit from one. */
type Reach = 'family' | 'own';

function syntaxOf(context: Context, isOnly: boolean): RowSyntax {
  const { schemas, changes } = context;
  const isPending = (id: string): boolean => changes.has(id);
  return {
    identifier: quote,
    table: (name) => words(isOnly && 'ONLY', qualified(name)),
    stored(given, to, from) {
      // A check must not use up a sequence's numbers.
      const value = /\bnextval\s*\(/i.test(given) ? 'row_number() OVER ()' : given;
      const { custom } = readType(to.type);
      const base = baseOf(to.type, schemas.desired);
      const pending = custom && isPending(ids.type(custom));
      if (from && !pending && from.type === to.type && from.collation === to.collation) return value;
      // A type that the plan creates or changes cannot be used yet.
      const type = !pending ? to.type : base.custom ? 'text' : writeType(base);
      const isKept = from && value === quote(to.name) && type === to.type;
      const cast = isKept ? converted(value, from.type, type, schemas) : `(${value})::${type}`;
      return to.collation === undefined ? cast : `(${cast} ${collate(to.collation)})`;
    },
  };
}

function rowsOf(read: typeof futureRows, table: QualifiedName, context: Context, reach: Reach): Rows | undefined {
  const { live } = PlanFacts.of(context);
  const isOnly = reach === 'own' && live.children(table).length > 0 && !isPartitioned(live.get(table));
  return read(table, context, syntaxOf(context, isOnly));
}

/** The check with no policy in its way. A forced one is lifted under a savepoint, and any other fails the query. */
function withoutPolicies(check: DataCheck, tables: readonly QualifiedName[], context: Context): DataCheck {
  if (context.catalog.details?.bypassesRowSecurity) return check;
  const { live, desired } = PlanFacts.of(context);
  const sides = check.at === 'step' ? [live, desired] : [live];
  const secured = tables
    .flatMap((name) => sides.flatMap((side) => side.get(name) ?? []))
    .filter(({ postgres }) => postgres?.rowSecurity);
  if (secured.length === 0) return check;
  const lifted = secured
    .filter(({ postgres }) => postgres?.forceRowSecurity)
    .map(
      (table) =>
        `ALTER TABLE ${qualified(check.at === 'step' ? table : { ...table, name: context.renames.oldName(table) })} NO FORCE ROW LEVEL SECURITY`,
    );
  return {
    ...check,
    before: [...(check.before ?? []), 'SAVEPOINT trueup_policies', 'SET LOCAL row_security = off', ...new Set(lifted)],
    after: ['ROLLBACK TO trueup_policies', 'RELEASE trueup_policies', ...(check.after ?? [])],
  };
}

export interface CheckOptions {
  readonly reach?: Reach;
  /** Other tables that it reads. */
  readonly others?: readonly QualifiedName[];
}

/** A check of the rows as the plan will leave them. Should it not run, the server's own catches the same rows. */
export function checkFuture(
  table: QualifiedName,
  context: Context,
  make: (rows: Rows) => DataCheck,
  options: CheckOptions = {},
): DataCheck[] {
  const rows = rowsOf(futureRows, table, context, options.reach ?? 'family');
  return rows ? [withoutPolicies({ ...make(rows), optional: true }, [table, ...(options.others ?? [])], context)] : [];
}

export function futureKeys(table: QualifiedName, context: Context): Rows | undefined {
  return rowsOf(futureRows, table, context, 'own');
}

/** A check of the rows as they are. */
export function checkPresent(table: QualifiedName, context: Context, make: (rows: Rows) => DataCheck): DataCheck[] {
  const rows = rowsOf(presentRows, table, context, 'family');
  return rows ? [withoutPolicies(make(rows), [table], context)] : [];
}

/**
 * For damage that the server would do silently, it checks before the plan, and again under the table's lock, since a
 * row may be written in between. Columns that `make` reads besides `column` must still be there at the step.
 */
export function checkTwice(
  table: QualifiedName,
  column: string,
  context: Context,
  make: (rows: Rows) => DataCheck,
): DataCheck[] {
  const rows = rowsOf(presentRows, table, context, 'family');
  if (!rows) return [];
  const early = make(rows);
  const late = repeated(
    make({ ...rows, from: qualified(table), keys: [{ label: column, sql: quote(column) }] }),
    table,
  );
  return [withoutPolicies({ ...early, optional: true }, [table], context), withoutPolicies(late, [table], context)];
}

/** Refuses to cut, round or drop a value of the column on its way to the new type. */
export function valuesKept(table: QualifiedName, from: Column, to: Column, context: Context): DataCheck[] {
  const { doubt } = context.hints.of(table, to.name);
  if (to.using !== undefined) return doubt ? checkDoubt(table, from, to, doubt, context) : [];
  const testOf = (value: string): Damage | undefined => damage(value, from.type, to.type, context.schemas);
  const name = quote(to.name);
  const test = testOf(name);
  if (!test) return [];
  const { labels } = baseOf(to.type, context.schemas.desired);
  return checkTwice(table, to.name, context, (rows) => {
    const check = valuesSurvive(rows, to, `${name}::text IS NOT NULL AND (${test.sql})`);
    if (labels) {
      const harm = `a label that ${to.type.replace(/\[\]$/, '')} would not have`;
      return {
        ...check,
        code: 'label-in-use',
        refusal: `${rows.label}.${to.name} cannot take its new labels`,
        finding: [`hold ${harm}`, `holds ${harm}`],
      };
    }
    const {
      where = check.where,
      before = [],
      after = [],
    } = test.mayFail ? catchingErrors(name, testOf('value')?.sql ?? '') : {};
    const printing = printingAround(from.type, to.type, context.schemas);
    return {
      ...(test.findsGuesses ? orAmbiguous(check) : check),
      where,
      before: [...printing.before, ...before],
      after: [...after, ...printing.after],
    };
  });
}

/** Refuses a `using` that changes a value although every row would convert without it. */
export function checkDoubt(
  table: QualifiedName,
  from: Column,
  to: Column,
  doubt: Doubt,
  context: Context,
): DataCheck[] {
  const testOf = (value: string): Damage | undefined => damage(value, from.type, to.type, context.schemas);
  const name = quote(to.name);
  const test = testOf(name);
  const { where: damaged, ...around } = test?.mayFail
    ? catchingErrors(name, testOf('value')?.sql ?? '')
    : { where: test?.sql };
  const make = (rows: Rows): DataCheck => {
    const held = (sql: string, old?: Column): string => `(${rows.syntax.stored(sql, to, old)})::text COLLATE "C"`;
    const differs = `${held(parenthesized(doubt.sql))} IS DISTINCT FROM ${held(name, from)}`;
    const unfit = damaged && `${name}::text IS NOT NULL AND (${damaged})`;
    return { ...noDoubt(rows, doubt, { unfit, differs }), ...around };
  };
  const checks = checkTwice(table, to.name, context, make);
  // Before the plan, the expression would meet the old form of a type or a routine.
  const { certain } = PlanFacts.of(context).directory().needs(doubt.sql);
  return certain.some((id) => context.changes.has(id)) ? checks.filter(({ at }) => at === 'step') : checks;
}

/** The test as a temporary function, so that a value that raises an error is counted like any other. */
function catchingErrors(column: string, test: string): Pick<DataCheck, 'where' | 'before' | 'after'> {
  const name = `pg_temp.${standInName('damaged', test)}`;
  const body = `BEGIN RETURN ${test}; EXCEPTION WHEN data_exception OR cannot_coerce OR syntax_error OR feature_not_supported THEN RETURN true; END`;
  return {
    where: `${name}(${column})`,
    before: [
      `CREATE OR REPLACE FUNCTION ${name}(value anyelement) RETURNS boolean STRICT LANGUAGE plpgsql AS ${dollarQuote(body)}`,
    ],
    after: [`DROP FUNCTION ${name}`],
  };
}

/** `misfit` is SQL that is true of a row with nowhere to go. */
export function fitPartitions(rows: Rows, parent: QualifiedName, misfit: string): DataCheck {
  return {
    code: 'no-partition',
    refusal: `${nameLabel(parent)} cannot take its new partitions`,
    finding: [`of ${rows.label} would fit none`, `of ${rows.label} would fit none`],
    remedy: 'Widen a bound, add a partition or a DEFAULT one, or remove the rows.',
    ...rowsWhere(rows, misfit),
  };
}
