import { isDatabaseError } from '../core/connection/database-error.ts';
import type { Session } from '../core/connection/session.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { DataCheck } from '../planner/step.ts';
import { groupBy } from '../support/collections.ts';
import { withinTime, type Bounds } from './limits.ts';
import { refusalOf, showsSamples, type Finding } from './row-findings.ts';
import { underSavepoint } from '../core/connection/savepoint.ts';

const sampleSize = 5;
/** Engines limit the columns of a result. */
const checksInOneScan = 200;

/** Runs the checks that come before the first change, and refuses with all that they find. It keeps no lock. */
export async function checkBeforeChanges(
  steps: readonly Pick<PlanStep, 'checks'>[],
  session: Session,
  limits: Bounds = {},
): Promise<void> {
  const due = steps.flatMap(({ checks }) => checks).filter((check) => check.at !== 'step');
  await refuseOnFindings(due, new Scanner(session, limits, false));
}

/** Runs those of a step's checks that are `due`. What locks their own SQL takes last until the transaction ends. */
export async function checkAtStep(
  due: readonly DataCheck[],
  all: readonly DataCheck[],
  session: Session,
  limits: Bounds,
): Promise<void> {
  await refuseOnFindings(due, new Scanner(session, limits, true), all);
}

async function refuseOnFindings(checks: readonly DataCheck[], scanner: Scanner, related = checks): Promise<void> {
  const findings: Finding[] = [];
  for (const sharing of groupBy(checks, ({ from, before, after }) => JSON.stringify([from, before, after])).values()) {
    for (let start = 0; start < sharing.length; start += checksInOneScan) {
      findings.push(...(await scanner.scan(sharing.slice(start, start + checksInOneScan))));
    }
  }
  const [first, ...others] = findings;
  if (first) throw refusalOf([first, ...others], related, scanner.session);
}

class Scanner {
  readonly session: Session;
  readonly #limits: Bounds;
  readonly #keepsLocks: boolean;

  constructor(session: Session, limits: Bounds, keepsLocks: boolean) {
    this.session = session;
    this.#limits = limits;
    this.#keepsLocks = keepsLocks;
  }

  /** The checks share their `from`. If the query fails, each is tried alone, to learn whose fault that is. */
  async scan(checks: readonly DataCheck[]): Promise<Finding[]> {
    const [first] = checks;
    if (!first) return [];
    try {
      return await this.#recoverably(() => this.#around(first, () => this.#count(first.from, checks)));
    } catch (error) {
      if (
        !isDatabaseError(
          error,
          'invalid-data',
          'constraint-violation',
          'unknown-object',
          'syntax-error',
          'database-error',
        )
      ) {
        throw error;
      }
      if (checks.length > 1) {
        const findings: Finding[] = [];
        for (const check of checks) findings.push(...(await this.scan([check])));
        return findings;
      }
      const serverMessage = error.message;
      if (isDatabaseError(error, 'invalid-data', 'constraint-violation')) {
        return [{ check: first, failure: 'rejected-value', serverMessage }];
      }
      return first.optional ? [] : [{ check: first, failure: 'not-checked', serverMessage }];
    }
  }

  async #count(from: string, checks: readonly DataCheck[]): Promise<Finding[]> {
    const counts = checks.map(({ where }, index) => `COUNT(CASE WHEN (${where}) THEN 1 END) AS found_${index}`);
    const [only] = checks.length === 1 ? checks : [];
    const sql = only
      ? `SELECT COUNT(*) AS found_0 FROM ${from} WHERE (${only.where})`
      : `SELECT ${counts.join(', ')} FROM ${from}`;
    const [row] = await this.#query(sql);
    const findings: Finding[] = [];
    for (const [index, check] of checks.entries()) {
      const count = Number(row?.[`found_${index}`]);
      if (count > 0) findings.push({ check, count, samples: await this.#samples(check) });
    }
    return findings;
  }

  async #samples(check: DataCheck): Promise<unknown[][]> {
    const { keys, from, where } = check;
    if (keys.length === 0 || !showsSamples(check, this.session)) return [];
    const selected = keys.map(({ sql }, index) => `${sql} AS key_${index}`).join(', ');
    const rows = await this.#query(`SELECT ${selected} FROM ${from} WHERE (${where}) LIMIT ${sampleSize}`);
    return rows.map((row) => Object.values(row));
  }

  async #around<T>({ before = [], after = [] }: DataCheck, work: () => Promise<T>): Promise<T> {
    const cleanUp = async (): Promise<void> => {
      for (const sql of after) await this.session.run(sql);
    };
    try {
      for (const sql of before) await withinTime(this.#limits, (signal) => this.session.run(sql, { signal }));
      const result = await work();
      await cleanUp();
      return result;
    } catch (error) {
      await cleanUp().catch(() => {});
      throw error;
    }
  }

  #query(sql: string): Promise<Record<string, unknown>[]> {
    return withinTime(this.#limits, (signal) => this.session.query(sql, { signal }));
  }

  /** A failed query must not spoil the transaction that the checks run in. */
  #recoverably<T>(work: () => Promise<T>): Promise<T> {
    if (!this.session.inTransaction) return work();
    return this.#keepsLocks ? underSavepoint(this.session, work) : this.session.rehearse(work);
  }
}
