import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { findMysql } from '../support/servers/mysql.js';
import { findPgbouncer } from '../support/servers/pgbouncer.js';
import { findGalera } from './galera.js';

const parts = {
  steps: () => import('./failed-steps.js'),
  kills: () => import('./kills.js'),
  concurrent: () => import('./concurrent.js'),
  online: () => import('./online.js'),
  undo: () => import('./undo.js'),
  signals: () => import('./signals.js'),
  accounts: () => import('./accounts.js'),
  large: () => import('./large-plan.js'),
  live: () => import('./live.js'),
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    engine: { type: 'string', multiple: true, default: ['postgres', 'mysql', 'sqlite'] },
    runs: { type: 'string' },
    rows: { type: 'string', default: '2000000' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
    checkout: { type: 'string' },
  },
});
const chosen = positionals.length > 0 ? positionals : Object.keys(parts);
const options = {
  engines: values.engine,
  rows: Number(values.rows),
  seed: Number(values.seed),
  replay: values.replay,
  checkout: values.checkout,
};

const needs = (part, engine) => chosen.includes(part) && options.engines.includes(engine);
const missing = [
  options.engines.includes('mysql') && !findMysql() && 'mariadb-server',
  (needs('concurrent', 'postgres') || needs('live', 'postgres')) && !findPgbouncer() && 'pgbouncer',
  needs('concurrent', 'mysql') && !findGalera() && 'galera-4',
].filter(Boolean);
if (chosen.some((name) => !Object.hasOwn(parts, name))) fail(`The parts are ${Object.keys(parts).join(', ')}.`);
if (missing.length > 0) fail(`Some programs are missing. On Debian: apt-get install ${missing.join(' ')}`);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of chosen) {
  const { title, trials, defaultRuns = 50 } = await parts[name]();
  console.log(`\n${title}`);
  for (const [label, trial] of trials({ ...options, runs: Number(values.runs ?? defaultRuns) })) {
    try {
      console.log(`  ok    ${label}: ${await trial()}`);
    } catch (error) {
      process.exitCode = 1;
      console.log(`  FAIL  ${label}: ${error.stack}`);
    }
  }
}
// A long report must get through a pipe first.
process.stdout.write('', () => process.exit());

function fail(message) {
  console.error(message);
  process.exit(1);
}
