import type { Session } from '../../core/connection/session.ts';
import { labelOf, uniqueNameOf } from '../../core/schema/identity.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { indexBy } from '../../support/collections.ts';
import { hazard, type Hazard } from '../hazard.ts';
import type { PlanStep } from '../plan.ts';
import { Contrast, type Breakage } from './breakages.ts';
import { changesOf, mayBreak, type Change } from './changes.ts';
import { Definitions, type StoredProgram } from './definitions.ts';
import { mentions, Replay } from './replay.ts';
import type { BodyRules, Reading, ReadingScope, Verdict } from './rules.ts';
import type { Run } from './uses.ts';

export interface Site {
  readonly session: Session;
  readonly rules: BodyRules;
  readonly schemas?: readonly string[];
}

/** What some steps will do to the bodies of a database. Undefined if they can break none. */
export async function forecast(site: Site, steps: readonly PlanStep[]): Promise<Forecast | undefined> {
  const { session, rules, schemas } = site;
  const changes = new Map(steps.map((step) => [step, changesOf(step, session.server.provider, rules)]));
  const risky = [...changes.values()].flat().filter((change) => mayBreak(change, rules));
  if (risky.length === 0) return undefined;
  // To search every database of a server takes time, which a plan that only adds columns does not spend.
  const onlyAdds = risky.every((one) => one.action === 'alter' && one.columns.every(({ from }) => from === undefined));
  const scope = { schemas, everywhere: !onlyAdds };
  const reading = await rules.read(session, scope);
  return reading && new Forecast(site, scope, reading, changes).judged();
}

export class Forecast {
  readonly #site: Site;
  readonly #scope: ReadingScope;
  readonly #changes: ReadonlyMap<PlanStep, readonly Change[]>;
  readonly #before: Definitions;
  readonly #expected: Contrast;
  /** The ids of the programs that the steps give a text of their own. */
  readonly #rewritten: ReadonlySet<string | undefined>;
  readonly #breakages: readonly Breakage[];
  /** The server's, on the bodies as they were. */
  #verdicts = new Map<string, Verdict>();

  constructor(site: Site, scope: ReadingScope, reading: Reading, changes: ReadonlyMap<PlanStep, readonly Change[]>) {
    this.#site = site;
    this.#scope = scope;
    this.#changes = changes;
    this.#before = this.#define(reading);
    const after = this.#define(reading);
    const replay = new Replay(after);
    for (const change of [...changes.values()].flat()) replay.apply(change);
    const expected = (this.#expected = new Contrast(this.#before, after));
    this.#rewritten = new Set(
      after.programs.flatMap((one) => (expected.isUnchanged(one) ? [] : expected.formerOf(one)?.id)),
    );
    this.#breakages = expected.breakages().filter(({ run }) => !replay.uncertain.has(run.code.id));
  }

  async judged(): Promise<this> {
    const { changedNames } = this.#expected;
    // A body may read a changed table through a view.
    const concernsAll = this.isUnsure || this.#site.rules.viewsAreBodies;
    const isConcerned = ({ body = '' }: StoredProgram): boolean => changedNames.some((name) => mentions(body, name));
    this.#verdicts = await this.#judge(this.#before, (program) => concernsAll || isConcerned(program));
    return this;
  }

  /** Whether a step may do more than its text shows. */
  get isUnsure(): boolean {
    return [...this.#changes.values()].flat().some(({ action }) => action === 'unknown');
  }

  /** One for each body that will fail, with the first step that is about something in it. */
  get hazards(): { hazard: Hazard; step: PlanStep | undefined }[] {
    const { rules } = this.#site;
    return distinctBodies(this.#breakages.filter((one) => this.#worked(one))).map((breakage) => ({
      hazard: hazardOf(breakage),
      step: [...this.#changes].find(([, changes]) =>
        changes.some((change) => mayBreak(change, rules) && concerns(change, breakage.run)),
      )?.[0],
    }));
  }

  /** For the bodies that are let through only because they seem to fail already. */
  get warnings(): string[] {
    const doubtful = this.#breakages.filter((one) => !this.#worked(one) && !this.#verdictOn(one.run.code));
    return distinctBodies(doubtful).map(
      ({ identity, reason }) =>
        `The ${identity.kind} ${labelOf(identity)} names something that is missing already. Besides, ${reason}.`,
    );
  }

  changesNames(steps: readonly PlanStep[]): boolean {
    return steps.some((step) => this.#changes.get(step)?.length);
  }

  /**
   * Reads the database again, and gives a hazard for each body that fails now, unless one of the `later` steps may mend
   * it. `isAccepted` tells those that were expected to fail.
   */
  async outcome(later: readonly PlanStep[], isAccepted: (hazard: Hazard) => boolean): Promise<Hazard[]> {
    const { session, rules } = this.#site;
    const reading = await rules.read(session, this.#scope);
    if (!reading) return [];
    const now = this.#define({ ...reading, path: this.#before.path });
    const found = new Contrast(this.#before, now);
    const mends = later.flatMap((step) => this.#changes.get(step) ?? []);
    const stays = ({ run }: Breakage): boolean => !mends.some((change) => concerns(change, run));

    const verdicts = await this.#judge(now, (program) => this.#verdicts.has(found.formerOf(program)?.id ?? ''));
    const rejected = now.programs.flatMap((code) => {
      const { failure } = verdicts.get(code.id) ?? {};
      const former = found.formerOf(code)?.id ?? '';
      if (failure === undefined || this.#verdicts.get(former)?.failure !== undefined) return [];
      const run = { code, table: now.tableOf(code) };
      const breakage = { run, identity: found.identityOf(run), reason: failure };
      return { breakage, isExcused: this.#rewritten.has(former) || isAccepted(hazardOf(breakage)) || !stays(breakage) };
    });
    // Bodies that compile together, as a table's triggers may, share the failure of one.
    const excused = new Set(rejected.flatMap(({ breakage, isExcused }) => (isExcused ? breakage.reason : [])));
    const breakages = [
      ...found.breakages().filter((one) => this.#worked(one, found) && stays(one)),
      ...rejected.map(({ breakage }) => breakage).filter(({ reason }) => !excused.has(reason)),
    ];
    return distinctBodies(breakages)
      .map(hazardOf)
      .filter((one) => !isAccepted(one));
  }

  #define(reading: Reading): Definitions {
    return new Definitions(reading, dialectOf(this.#site.session.server.provider), this.#site.rules);
  }

  #verdictOn(code: StoredProgram, contrast = this.#expected): Verdict | undefined {
    return this.#verdicts.get(contrast.formerOf(code)?.id ?? '');
  }

  /** The server's word goes before the reading of the text. */
  #worked({ run, seemsBroken }: Breakage, contrast = this.#expected): boolean {
    const verdict = this.#verdictOn(run.code, contrast);
    return verdict ? verdict.failure === undefined : !seemsBroken;
  }

  async #judge(definitions: Definitions, isWanted: (program: StoredProgram) => boolean): Promise<Map<string, Verdict>> {
    const { session, rules } = this.#site;
    const wanted = definitions.programs.filter((program) => program.body !== undefined && isWanted(program));
    const programs = wanted.map((program) => ({ ...program, path: definitions.pathOf(program) }));
    return (programs.length > 0 && (await rules.judge?.(programs, session))) || new Map();
  }
}

function hazardOf({ identity, reason }: Breakage): Hazard {
  return hazard('breaks-dependants', identity, reason);
}

function distinctBodies(breakages: readonly Breakage[]): Breakage[] {
  return [...indexBy(breakages.toReversed(), ({ identity }) => uniqueNameOf(identity)).values()].reverse();
}

/** Whether the change is to the body, or to something that it names. */
function concerns(change: Change, { code, trigger, table }: Run): boolean {
  if (change.action === 'set-path') return false;
  if (change.action === 'unknown') return change.sql === '' || mentions(change.sql, code.name);
  const text = [code.body, code.schema, code.name, trigger?.name, table?.name].join(' ');
  const { name } = change.action === 'create-program' ? change.program : change.target;
  return mentions(text, name) || (change.action === 'rename' && mentions(text, change.to.name ?? ''));
}
