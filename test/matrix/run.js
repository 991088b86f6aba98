// Runs the tests on other versions of the servers and of Node. It needs Linux on x64, micromamba, and for two rows Debian.
// Usage: npm run test:matrix [-- NAME...]
import { spawnSync } from 'node:child_process';
import { matrix } from './rows.js';

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(matrix);
const unknown = chosen.find((name) => !Object.hasOwn(matrix, name));
if (unknown) {
  console.error(`"${unknown}" is not in the matrix, which has: ${Object.keys(matrix).join(', ')}`);
  process.exit(1);
}

const results = chosen.map((name) => {
  console.log(`\n== ${name}`);
  const { env, cwd, grep, binary = process.execPath } = matrix[name]();
  const argv = ['node_modules/mocha/bin/mocha.js', '--no-color', ...(grep ? ['--grep', `/${grep}/i`] : [])];
  const { status, stdout } = spawnSync(binary, argv, {
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
    cwd,
    env: { ...process.env, ...env, TRUEUP_REQUIRE_SERVERS: '1' },
    maxBuffer: 2 ** 28,
  });
  console.log(stdout);
  if (status !== 0) process.exitCode = 1;
  return `${name.padEnd(14)} ${summaryOf(stdout)}`;
});
console.log(results.join('\n'));

/** The counts from the end of mocha's report, which calls a skipped test pending and leaves out a count of zero. */
function summaryOf(report) {
  const [passed, skipped = 0, failed = 0] = ['passing', 'pending', 'failing'].map(
    (word) => new RegExp(`^ +(\\d+) ${word}\\b`, 'm').exec(report)?.[1],
  );
  return passed === undefined ? 'did not run' : `${passed} passed, ${skipped} skipped, ${failed} failed`;
}
