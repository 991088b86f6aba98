import { setTimeout as sleep } from 'node:timers/promises';

/** A statement that changes or locks a table, as opposed to those with which trueup reads, probes and checks. */
const changePattern = /(?:^|;)\s*(?:ALTER|CREATE|DROP|RENAME|UPDATE|INSERT|DELETE|LOCK)\s(?!TEMP|DATABASE)/i;
const isChange = (sql) => changePattern.test(sql) && !/trueup_probe|pg_temp/.test(sql);

/**
 * Sets the writer to work during one command. trueup stops before each statement and goes on once the writer is done or
 * has to wait, so the order of events comes from the dice. Only a write that `races` a statement is left to the clock.
 */
export class Traffic {
  #database;
  #writer;
  #dice;
  #tally;
  #log;
  #rejection;
  /** How many odd writes are left, and whether they wait until the checks are over. */
  #odd;
  #moments = 0;
  #changes = 0;
  #isOver = false;
  /** What the writer is busy with. */
  #work;
  #failure;
  /** Set while it keeps a transaction open: for how many more moments. */
  #held;
  /** Some statements have no lock timeout, so no transaction is kept open for ever. */
  #patience = setInterval(() => this.#held !== undefined && !this.#work && this.#start(() => this.#release()), 2500);

  constructor({ database, writer, dice, tally, log, rejection }) {
    [this.#database, this.#writer, this.#dice, this.#tally, this.#log] = [database, writer, dice, tally, log];
    this.#rejection = rejection;
    // One odd value is best, since a second that is caught would hide the first.
    this.#odd = { left: Number(dice.weighted({ 0: 3, 1: 6, 2: 1, 5: 1 })), waits: dice.chance(0.6) };
  }

  /** Resolves to true if the statement is to be rejected. */
  async at({ sql = '', database, isPrompt }) {
    const moment = ++this.#moments;
    this.#patience.refresh();
    const isOwn = database === undefined || this.#database.name === undefined || database === this.#database.name;
    const changes = isOwn && isChange(sql);
    if (changes) this.#changes++;
    await this.#settle();
    const isNearChange = changes || (isOwn && /^(?:BEGIN|COMMIT|UNLOCK)/.test(sql));
    if (this.#held !== undefined) {
      if (!this.#work && --this.#held <= 0) await this.#start(() => this.#release());
    } else if (!this.#work && this.#dice.chance(isPrompt ? 0.8 : isNearChange ? 0.5 : 0.04)) {
      await this.#act();
    }
    if (this.#held !== undefined) this.#watch(moment).catch((error) => (this.#failure ??= error));

    const { text, count } = this.#rejection ?? {};
    const isRejected = changes && (text ? sql.includes(text) : this.#changes === count);
    this.#log(isPrompt ? 'prompt' : `${isRejected ? 'REJECTED' : isOwn ? 'trueup' : 'scratch'}: ${sql}`);
    return isRejected;
  }

  /** The command has ended. */
  async finish() {
    this.#isOver = true;
    clearInterval(this.#patience);
    await this.#work;
    if (this.#held !== undefined) await this.#release();
    if (this.#failure) throw this.#failure;
  }

  async #act() {
    const manner = this.#dice.weighted({ commits: 6, holds: 3, races: 1 });
    const span = this.#dice.pick([1, 3, 10, 40, 200]);
    const writes = this.#dice.between(1, 2);
    const work = this.#start(async () => {
      const moment = this.#moments;
      if (!(await this.#writer.begin())) return;
      for (let count = 0; count < writes; count++) if (!(await this.#write())) return;
      const hasWaited = this.#moments !== moment;
      if (manner === 'holds' && !hasWaited) this.#held = span;
      else await this.#commit();
    });
    if (manner !== 'races') await work;
  }

  #write() {
    const isOdd = this.#odd.left > 0 && (this.#changes > 0 || !this.#odd.waits) && this.#dice.chance(0.6);
    if (isOdd) this.#odd.left--;
    return this.#writer.write(isOdd);
  }

  /** Once trueup waits for the open transaction, the writer may write more, and commits, or outlasts the lock timeout. */
  async #watch(moment) {
    const since = performance.now();
    const isCurrent = () => this.#moments === moment && !this.#isOver && this.#held !== undefined;
    do await sleep(5);
    while (isCurrent() && !(await this.#database.isAnyoneWaiting(performance.now() - since)));
    if (!isCurrent() || this.#work) return;
    const answer = this.#dice.weighted({ commits: 5, writes: 6, outlasts: 1 });
    if (answer === 'outlasts') this.#held = 1;
    else {
      this.#held = undefined;
      await this.#start(async () => (answer === 'commits' || (await this.#write())) && this.#commit());
    }
  }

  #release() {
    this.#held = undefined;
    return this.#commit();
  }

  async #commit() {
    const count = await this.#writer.commit();
    this.#tally.add('acknowledged', count);
    if (this.#isOver) return;
    this.#tally.add('inside', count);
    if (this.#changes > 0) this.#tally.add('late', count);
  }

  #start(work) {
    this.#work = work()
      .catch((error) => (this.#failure ??= error))
      .finally(() => (this.#work = undefined));
    return this.#settle();
  }

  /** Until the writer is done, or waits for a lock that trueup holds. */
  async #settle() {
    while (this.#work) {
      await Promise.race([this.#work, sleep(3)]);
      if (this.#work && (await this.#database.isAnyoneWaiting(0))) return;
    }
  }
}
