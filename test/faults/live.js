import assert from 'node:assert/strict';
import { basename, dirname, resolve } from 'node:path';
import { matrix } from '../matrix/rows.js';
import { findMysql } from '../support/servers/mysql.js';
import { playSeries, summaryOf, weaknessesOf } from './live/series.js';

export const title = 'Generated changes beside a writer, under varied settings and through PgBouncer';
export const defaultRuns = 250;

const serversOf = { postgres: ['postgres'], mysql: ['mariadb', 'mysql'], sqlite: ['sqlite'] };

export function trials({ engines, runs, seed, replay, checkout }) {
  const optionsFor = (name) => ({ bin: folderOf(name), checkout: checkout && resolve(checkout) });
  if (replay) return [[replay, () => playAgain(replay, optionsFor)]];
  const seeds = Array.from({ length: runs }, (_, index) => seed + index);
  // Much of a run is spent waiting for locks, so the servers play side by side.
  return engines
    .flatMap((engine) => serversOf[engine])
    .map((name) => {
      const series = (async () => playSeries(name, seeds, optionsFor(name)))();
      // Its failure is reported in its turn.
      series.catch(() => {});
      return [name, async () => judge(await series)];
    });
}

function judge(series) {
  const problems = [...weaknessesOf(series), ...series.failures.map(({ report }) => report)];
  assert.ok(problems.length === 0, [summaryOf(series), ...problems].join('\n\n'));
  return summaryOf(series);
}

/** One run, with every statement of trueup and of the writer. */
async function playAgain(run, optionsFor) {
  const [, name, seed] = /^(postgres|mariadb|mysql|sqlite):(\d+)$/.exec(run) ?? [];
  assert.ok(name, '--replay takes postgres, mariadb, mysql or sqlite, and a seed: mariadb:17');
  const onRun = ({ log }) => console.log(log.join('\n'));
  const series = await playSeries(name, [Number(seed)], { ...optionsFor(name), onRun });
  assert.ok(series.failures.length === 0, series.failures[0]?.report);
  return summaryOf(series);
}

/** TRUEUP_TEST_MYSQL_BIN stands for whichever of the two it holds. Otherwise MariaDB is on PATH, and MySQL is fetched. */
function folderOf(name) {
  if (!serversOf.mysql.includes(name)) return undefined;
  const isSuited = (binary) => binary && (basename(binary) === 'mariadbd') === (name === 'mariadb');
  const binary = [findMysql(), findMysql('')].find(isSuited);
  if (binary) return dirname(binary);
  assert.equal(name, 'mysql', 'mariadbd was not found. On Debian: apt-get install mariadb-server');
  return matrix['mysql-8.4']().env.TRUEUP_TEST_MYSQL_BIN;
}
