import { dialectOf, type SqlDialect } from '../core/sql/dialect.ts';
import { redactSql, redactValue } from '../core/sql/redact.ts';
import { redactText } from '../support/passwords.ts';
import type { Plan, PlannedChange, PlanStep } from './plan.ts';

/** What may be shown besides the structure. Both are false unless given. */
export interface Disclosure {
  /** Values that were read from the database's rows. */
  readonly showValues?: boolean;
  /** @internal The passwords in SQL, for a script that is to be run. */
  readonly showPasswords?: boolean;
}

/** No engine can parse this, so a script that is run all the same stops, and never sets a password to `***`. */
const PASSWORD_LEFT_OUT = '<password left out>';

/** The plan for a reader who may not see what rows hold. Its SQL still runs, and its operations are the real ones. */
export function withoutStoredValues(plan: Plan): Plan {
  const { changesWithoutValues: changes, ...rest } = plan;
  if (!changes) return plan;
  return { ...rest, changes, steps: plan.steps.map((step) => ({ ...step, sql: step.sqlWithoutValues ?? step.sql })) };
}

/** The plan as a report may print it. */
export function shownPlan(given: Plan, disclosure: Disclosure): Plan {
  const plan = disclosure.showValues ? given : withoutStoredValues(given);
  if (disclosure.showPasswords) return plan;
  const dialect = dialectOf(plan.server.provider);
  return {
    ...plan,
    changes: plan.changes.map((change) => changeWithoutPasswords(change, dialect)),
    steps: plan.steps.map((step) => ({ ...step, sql: step.sql.map((sql) => shownStatement(sql, dialect)) })),
    obstacles: plan.obstacles.map((obstacle) => ({ ...obstacle, message: redactText(obstacle.message) })),
    warnings: plan.warnings.map(redactText),
  };
}

/** A statement that has lost a password cannot be run by mistake. */
export function shownStatement(sql: string, dialect: SqlDialect): string {
  const redacted = redactSql(sql, dialect);
  return redacted === sql ? sql : `${PASSWORD_LEFT_OUT} ${redacted}`;
}

/** A step's statements for a message or a line of progress. */
export function loggedSql(step: PlanStep): string[] {
  const dialect = dialectOf(step.operations[0]?.provider ?? 'generic');
  return (step.sqlWithoutValues ?? step.sql).map((sql) => redactSql(sql, dialect));
}

function changeWithoutPasswords(change: PlannedChange, dialect: SqlDialect): PlannedChange {
  const clean = (value: string | boolean | undefined): typeof value =>
    typeof value === 'string' ? redactValue(value, dialect) : value;
  return {
    ...change,
    attributes: change.attributes.map((one) => ({ ...one, from: clean(one.from), to: clean(one.to) })),
    parts: change.parts.map((part) => changeWithoutPasswords(part, dialect)),
  };
}
