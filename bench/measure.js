import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const hasGnuTime = /GNU/.test(spawnSync('time', ['--version'], { encoding: 'utf8' }).stdout ?? '');

const environment = {
  PATH: process.env.PATH,
  CHECKPOINT_DISABLE: '1',
  DO_NOT_TRACK: '1',
  NO_UPDATE_NOTIFIER: '1',
  NO_COLOR: '1',
};

/** Runs a whole process in `folder`, with the file `input` as its standard input. Memory needs GNU time. */
export async function runProcess(words, folder, input = '/dev/null') {
  const [log, usage] = [join(folder, 'output.txt'), join(folder, 'usage.txt')];
  const [file, ...rest] = hasGnuTime ? ['time', '-f', '%M %U %S', '-o', usage, ...words] : words;
  const [stdin, stdout] = [openSync(input, 'r'), openSync(log, 'w')];
  const start = performance.now();
  const child = spawn(file, rest, {
    cwd: folder,
    env: { ...environment, HOME: folder },
    stdio: [stdin, stdout, stdout],
  });
  const [code] = await once(child, 'exit').finally(() => [stdin, stdout].forEach((open) => closeSync(open)));
  const seconds = (performance.now() - start) / 1000;
  const output = readFileSync(log, 'utf8');
  if (code !== 0) throw new Error(`exit code ${code}: ${output.trim().slice(-400)}`);
  if (!hasGnuTime) return { output, seconds };
  const [kilobytes, user, system] = readFileSync(usage, 'utf8').split(' ').map(Number);
  return { output, seconds, cpu: user + system, megabytes: (kilobytes * 1024) / 1e6 };
}

/**
 * Runs the entries in turn, `repeats` times over, so that a slow spell of the machine falls on all alike. An entry is
 * `{ tool, words, input?, before?(), check?(output) }`, where `check` throws if the job was not done.
 */
export async function race(entries, { repeats, folder }) {
  const runs = entries.map(() => []);
  const failures = [];
  for (let round = 0; round < repeats; round++) {
    for (const [index, { words, input, before, check }] of entries.entries()) {
      if (failures[index]) continue;
      try {
        await before?.();
        const run = await runProcess(words, folder, input);
        await check?.(run.output);
        runs[index].push(run);
      } catch (error) {
        failures[index] = error.message;
      }
    }
  }
  return entries.map(({ tool, job, isPeer }, index) => {
    if (failures[index]) return { tool, job, isPeer, failure: failures[index] };
    const middle = (key) => median(runs[index].map((run) => run[key]));
    return { tool, job, isPeer, seconds: middle('seconds'), cpu: middle('cpu'), megabytes: middle('megabytes') };
  });
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
