import { Command } from './command.js';
import { play } from './one-run.js';
import { scenarioFor } from './scenario.js';
import { startServer } from './servers.js';

class Tally extends Map {
  add(name, count = 1) {
    this.set(name, this.count(name) + count);
  }

  count(name) {
    return this.get(name) ?? 0;
  }
}

/**
 * Plays the scenario of each seed on one server. `bin` is the folder of its programs, and `checkout` that of another
 * trueup. Gives `{ version, tally, failures }`, with the `kinds` of fault and a `report` for each run that found any.
 */
export async function playSeries(name, seeds, { bin, checkout, onRun } = {}) {
  const [server, command, tally] = [await startServer(name, bin), new Command(checkout), new Tally()];
  const failures = [];
  try {
    for (const seed of seeds) {
      const scenario = scenarioFor(name, seed);
      const { faults, log } = await play(scenario, { server, command, tally });
      tally.add('runs');
      if (scenario.settings.pooled) tally.add('pooled');
      const kinds = faults.map(({ kind }) => kind);
      const failure = faults.length > 0 ? { kinds, report: describe(scenario, faults) } : undefined;
      if (failure) failures.push(failure);
      onRun?.({ scenario, log, failure });
    }
  } finally {
    await command.stop();
    await server.stop();
  }
  return { version: server.version, tally, failures };
}

export function summaryOf({ version, tally, failures }) {
  const count = (name) => tally.count(name).toLocaleString('en');
  const outcomes = (command) =>
    ['done', 'refused', 'failed', 'partial']
      .map((outcome) => `${count(`${command} ${outcome}`)} ${outcome}`)
      .join(', ');
  const harmful = failures.filter(({ kinds }) => kinds.some((kind) => kind.startsWith('value '))).length;
  const pooled = tally.has('pooled') ? ` (${count('pooled')} through PgBouncer)` : '';
  return [
    `${version}, ${count('runs')} runs${pooled}, of which ${count('finished')} reached the new schema`,
    `applies beside the writer: ${outcomes('apply')}; undos: ${outcomes('undo')}`,
    `acknowledged writes: ${count('acknowledged')}, of which ${count('inside')} during a command, and ${count('late')} once it had begun to change tables`,
    `runs that lost, changed or invented a value: ${harmful}; with another fault: ${failures.length - harmful}`,
  ].join('\n          ');
}

/** To refuse every change loses nothing, and nor does a writer that never gets through. Such a series must not pass. */
export function weaknessesOf({ tally }) {
  const runs = tally.count('runs');
  return [
    runs === 0 && 'Nothing was run.',
    tally.count('apply done') < runs / 2 && 'Fewer than half of the runs made their change beside the writer.',
    tally.count('late') < runs / 2 && 'Too few writes were acknowledged while tables were being changed.',
  ].filter(Boolean);
}

function describe(scenario, faults) {
  const { server, seed, route, changes, settings } = scenario;
  return [
    `${server}, run ${seed}: ${changes.join(', ')}, by ${route}`,
    ...faults.slice(0, 6).map(({ kind, text }) => `  ${kind}: ${text.trim().replaceAll('\n', '\n    ')}`),
    `  settings: ${JSON.stringify(settings)}`,
    ...['before', 'after'].map((side) => `  ${side}: ${JSON.stringify(scenario.spec(side))}`),
    `  replay: npm run test:faults -- live --replay ${server}:${seed}`,
  ].join('\n');
}
