import { isDeepStrictEqual } from 'node:util';
import { folderWith } from '../../support/cli.js';
import { catalogOf } from '../../support/scenario.js';
import { diceFor } from './dice.js';
import { Oracle } from './oracle.js';
import { readShape } from './reader.js';
import { Traffic } from './traffic.js';
import { Writer } from './writer.js';

const outcomes = { 0: 'done', 1: 'failed', 3: 'refused', 4: 'partial' };

/** Ends a run at its first faults, since all that follows would only repeat them. */
class Faults extends Error {
  constructor(faults) {
    super(faults[0].text);
    this.faults = faults;
  }
}

/** Plays one scenario on a fresh database. Gives `{ faults, log }`, and counts what happened in `tally`. */
export async function play(scenario, { server, command, tally }) {
  const database = await server.createDatabase(scenario.settings);
  const session = await database.openSession();
  const run = new Run(scenario, { database, session, command, tally });
  try {
    await run.play();
    return { faults: [], log: run.log };
  } catch (error) {
    return { faults: error.faults ?? [{ kind: 'trial error', text: error.stack }], log: run.log };
  } finally {
    await session.close();
    await database.drop();
  }
}

class Run {
  log = [];
  #scenario;
  #database;
  #session;
  #command;
  #tally;
  #dice;
  #cwd;
  #oracle;
  #writer;
  #folders = 0;

  constructor(scenario, { database, session, command, tally }) {
    this.#scenario = scenario;
    this.#database = database;
    this.#session = session;
    this.#command = command;
    this.#tally = tally;
    this.#dice = diceFor('run', scenario.server, scenario.seed);
    this.#cwd = folderWith({
      'before.json': JSON.stringify(scenario.spec('before')),
      'after.json': JSON.stringify(scenario.spec('after')),
      'stated.json': JSON.stringify(scenario.spec('after', true)),
      'change.sql': scenario.statements.join('\n'),
    });
  }

  async play() {
    const scenario = this.#scenario;
    const { route } = scenario;
    await this.#build();
    const allow = scenario.allow.flatMap((entry) => ['--allow', entry]);
    const batches = scenario.engine !== 'mysql' && this.#dice.chance(0.25) ? ['--commit-every', '1'] : [];
    const apply = ['apply', 'after.json', ...allow, ...batches];
    const routes = {
      apply: { argv: () => apply },
      // A change with no online form is refused, and is then made the ordinary way.
      online: { argv: (codes) => (codes.includes(3) ? apply : [...apply, '--online']) },
      saved: {
        first: ['plan', 'after.json', '--out', 'saved.yaml'],
        argv: () => ['apply', '--plan', 'saved.yaml', ...allow, ...batches],
      },
      migration: { first: ['migrate', 'new', 'change', 'after.json'], argv: () => ['migrate', 'up', ...allow] },
      // What is run as written is not finished by the same command, so the spec does that.
      run: {
        first: ['plan', 'after.json', '--out', 'saved.yaml'],
        argv: () => ['run', 'saved.yaml', ...allow],
        finish: () => apply,
      },
      script: { argv: () => ['run', 'change.sql'], finish: () => apply },
      undo: { argv: () => [...apply, '--undo-dir', `undo${++this.#folders}`] },
    };
    const { first, argv, finish = argv } = routes[route];
    if (first && (await this.#trueup(first)).code !== 0) return this.#tally.add('apply refused');

    const mayDrop = (thing) => !thing.after;
    const restate = () => apply.with(1, 'stated.json');
    const change = {
      name: 'apply',
      from: 'before',
      to: 'after',
      argv,
      finish,
      restate,
      mayDrop,
      mayReturn: route === 'undo',
    };
    const codes = await this.#carryOut(change);
    if (codes.at(-1) !== 0) return;
    this.#tally.add('finished');
    // The folder of an apply that finished another holds only its own part.
    if (route !== 'undo' || codes.includes(4)) return;

    const added = new Set(this.#dice.chance(0.5) ? this.#additions() : []);
    const undo = () => [
      'undo',
      `undo${this.#folders}`,
      ...[...added].flatMap(([, label]) => ['--allow', `data-loss:${label}`]),
    ];
    const isAdded = (thing) => [...added].some(([one]) => one === thing);
    await this.#carryOut({
      name: 'undo',
      from: 'after',
      to: 'before',
      argv: undo,
      finish: undo,
      mayDrop: (thing) => isAdded(thing) || !thing.after,
      mayReturn: true,
    });
  }

  /** The old schema, with its rows. */
  async #build() {
    const scenario = this.#scenario;
    const commands =
      scenario.route === 'migration'
        ? [
            ['migrate', 'new', 'start', 'before.json'],
            ['migrate', 'up', '--yes'],
          ]
        : [['apply', 'before.json', '--yes']];
    for (const argv of commands) {
      const { code, output } = await this.#trueup(argv);
      if (code !== 0) throw new Faults([{ kind: 'not built', text: output }]);
    }
    const session = this.#session;
    this.#oracle = new Oracle(scenario, await readShape(session, scenario));
    const dice = diceFor('writer', scenario.server, scenario.seed);
    this.#writer = new Writer({ scenario, session, oracle: this.#oracle, dice, log: (line) => this.log.push(line) });
    await this.#writer.fill();
  }

  /** Pairs of each new table or column and its name. */
  #additions() {
    return this.#scenario.tables.flatMap((table) =>
      table.before
        ? table.columns.filter(({ before }) => !before).map((column) => [column, `${table.before.name}.${column.key}`])
        : [[table, table.key]],
    );
  }

  /**
   * Tries the command under traffic, twice if need be, and then on a quiet database. Before each new try, whatever stood
   * in the way is taken away. Gives the exit codes.
   */
  async #carryOut(change) {
    const { engine, rejection } = this.#scenario;
    const writer = this.#writer;
    const catalog = await catalogOf(engine, this.#session);
    const codes = [];
    let { finish } = change;
    while (codes.length < 3 && codes.at(-1) !== 0) {
      const wasPartial = codes.includes(4);
      const isQuiet = codes.length === 2;
      if (codes.length > 0) await writer.mend();
      if (!isQuiet && this.#dice.chance(0.3)) await this.#writeOddValue();
      writer.isMidChange = true;
      const argv = (wasPartial ? finish : change.argv)(codes);
      const { code, output } = await this.#change(argv, isQuiet, codes.length === 0 ? rejection : undefined);
      if (!isQuiet) this.#tally.add(`${change.name} ${outcomes[code]}`);
      codes.push(code);
      // Only the spec can settle such a doubt, so it is given the `from` that the refusal asks for.
      if (change.restate && output.includes('may have acted already')) finish = change.restate;

      const state = code === 0 ? change.to : codes.includes(4) ? 'between' : change.from;
      writer.isMidChange = state === 'between';
      const faults = await this.#oracle.judge(this.#session, state, change);
      if (state === change.from) faults.push(...(await this.#judgeUnchanged(catalog)));
      if (state === change.to) faults.push(...(await this.#judgeSettled(state)));
      if (state === 'between' && isQuiet) faults.push({ kind: 'unfinished', text: output });
      if (state !== 'between' && faults.length === 0) {
        faults.push(...(await writer.tryEveryTable()).map((text) => ({ kind: 'writer broken', text })));
      }
      if (faults.length > 0) throw new Faults(faults);
    }
    return codes;
  }

  async #writeOddValue() {
    const writer = this.#writer;
    if ((await writer.begin()) && (await writer.write(true))) this.#tally.add('acknowledged', await writer.commit());
  }

  async #change(argv, isQuiet, rejection) {
    const flags = ['--lock-timeout', '300ms', ...(this.#dice.chance(0.5) ? ['--yes'] : [])];
    if (isQuiet) return this.#trueup([...argv, ...flags]);
    const dice = diceFor('traffic', this.#scenario.server, this.#scenario.seed, this.#dice.between(0, 1e9));
    const log = (line) => this.log.push(line);
    const traffic = new Traffic({
      database: this.#database,
      writer: this.#writer,
      dice,
      tally: this.#tally,
      log,
      rejection,
    });
    return this.#trueup([...argv, ...flags], (moment) => traffic.at(moment)).finally(() => traffic.finish());
  }

  async #judgeUnchanged(catalog) {
    const now = await catalogOf(this.#scenario.engine, this.#session);
    if (isDeepStrictEqual(now, catalog)) return [];
    const only = (lines, others, sign) =>
      lines.filter((line) => !others.includes(line)).map((line) => `${sign} ${line}`);
    return [{ kind: 'false unchanged', text: [...only(catalog, now, '-'), ...only(now, catalog, '+')].join('\n') }];
  }

  async #judgeSettled(side) {
    const { code, output } = await this.#trueup(['plan', `${side}.json`, '--exit-code']);
    return code === 0 ? [] : [{ kind: 'false success', text: output }];
  }

  async #trueup(argv, onMoment) {
    this.log.push(`$ trueup ${argv.join(' ')}`);
    const options = { cwd: this.#cwd, zone: this.#scenario.settings.clientZone, onMoment };
    const result = await this.#command.run([...argv, '--url', this.#database.url], options);
    this.log.push(`exit ${result.code}: ${result.output}`);
    const isKnown = outcomes[result.code] || (result.code === 2 && argv.includes('--exit-code'));
    if (!isKnown || /fault in trueup/.test(result.output)) throw new Faults([{ kind: 'crash', text: result.output }]);
    return result;
  }
}
