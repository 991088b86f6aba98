import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { indexBy } from '../../../support/collections.ts';
import { runUnits, type Outcome, type Row } from '../execution/batch.ts';
import { probeName } from '../model/details.ts';
import { beginProbing } from '../execution/probes.ts';
import { applySettings } from '../execution/settings.ts';
import { refuseSecondStatement } from '../syntax.ts';

/** One thing to ask. Questions with the same statements are asked once. */
export interface Question {
  /** For a warning, such as `the view totals`. */
  readonly title: string;
  /** The objects that are unconfirmed if it cannot be asked. */
  readonly ids: readonly string[];

  readonly statements: readonly string[];
  /** Whether it creates what other sessions can see. */
  readonly stores?: boolean;
  readonly cleanup?: string;
}

/** The view refers to a table, column or function that is not there. */
const invalidView = '1356';

/** Asks the server how it reads things. It sends nothing until there is a question, and leaves nothing behind. */
export class Judge {
  /** For the one table or view that exists at a time. */
  readonly name = probeName();
  readonly unconfirmed: string[] = [];
  readonly warnings: string[] = [];
  readonly #given: Session | undefined;
  readonly #readOnly: boolean;
  #opened: Promise<{ session: Session; restore: () => Promise<void> }> | undefined;

  constructor(session: Session | undefined, readOnly: boolean) {
    this.#given = session;
    this.#readOnly = readOnly;
  }

  /** For each subject, the columns of all the rows of its answer, unless the question failed or could not be asked. */
  async ask<T>(subjects: readonly T[], questionOf: (subject: T) => Question): Promise<Map<T, Row>> {
    const keyOf = ({ statements }: Question): string => statements.join('\0');
    const questions = new Map(subjects.map((subject) => [subject, questionOf(subject)]));
    const distinct = [...indexBy(questions.values(), keyOf).values()];
    for (const { statements, title } of distinct) refuseSecondStatement(statements.join('\n'), title);
    const results = await this.#run(distinct);
    const outcomes = new Map(distinct.map((question, index) => [keyOf(question), results[index]]));
    const answers = new Map<T, Row>();
    for (const [subject, question] of questions) {
      const outcome = outcomes.get(keyOf(question));
      if (!outcome) this.unconfirmed.push(...question.ids);
      else if (outcome.rows) answers.set(subject, Object.assign({}, ...outcome.rows) as Row);
      // What names something that the plan creates is simply a difference.
      else if (outcome.error.code !== 'unknown-object' && outcome.error.nativeCode !== invalidView) {
        this.warnings.push(`The server rejects ${question.title} as the spec has it: ${outcome.error.message}`);
      }
    }
    return answers;
  }

  /** Only for use once a question has been answered. */
  async session(): Promise<Session> {
    this.#opened ??= (async () => {
      const given = this.#given as Session;
      // DDL would commit the caller's transaction.
      const session = given.inTransaction ? await given.openAnother() : given;
      return { session, restore: await applySettings(session) };
    })();
    return (await this.#opened).session;
  }

  async close(): Promise<void> {
    const opened = await this.#opened;
    if (opened) await (opened.session === this.#given ? opened.restore() : opened.session.close());
  }

  async #run(questions: readonly Question[]): Promise<Outcome[]> {
    const stores = questions.some((question) => question.stores);
    // A privileged account could write on a replica, and make it differ from its source.
    if (questions.length === 0 || !this.#given || (stores && this.#readOnly)) return [];
    const session = await this.session();
    const units = questions.map(({ statements }) => statements);
    const cleanups = [...new Set(questions.flatMap(({ cleanup }) => cleanup ?? []))];
    const ending = cleanups.length > 0 ? await beginProbing(session, this.name) : [];
    try {
      return await runUnits(session, units, isRefusal);
    } catch (error) {
      if (isRefusal(error)) return [];
      throw error;
    } finally {
      await runUnits(session, [...cleanups, ...ending]);
    }
  }
}

function isRefusal(error: unknown): boolean {
  return isDatabaseError(error, 'permission-denied', 'read-only');
}
