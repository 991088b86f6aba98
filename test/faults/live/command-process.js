// Runs command lines of the checkout that it is given, one at a time, and stops before each statement and at each prompt
// until its parent lets it go on.
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';

const checkout = pathToFileURL(`${process.argv[2]}/`);
const { Connection } = await import(new URL('src/index.ts', checkout));
const { main } = await import(new URL('commands/support/main.ts', checkout));

let turn = Promise.resolve();
let isWatched = false;
let output = '';

/** Several of trueup's connections may stop at once, and the parent answers them in turn. */
function stopAt(moment) {
  return (turn = turn.then(async () => {
    process.send({ moment });
    return (await once(process, 'message'))[0];
  }));
}

for (const method of ['run', 'query', 'queryAll']) {
  const send = Connection.prototype[method];
  Connection.prototype[method] = async function (sql, ...rest) {
    if (!isWatched) return send.call(this, sql, ...rest);
    const { isRejected } = await stopAt({ sql: [sql].flat().join('; '), database: this.address.database });
    const fault = 'SELECT * FROM injected_fault';
    return isRejected ? send.call(this, Array.isArray(sql) ? [fault] : fault) : send.call(this, sql, ...rest);
  };
}

for (const stream of [process.stdout, process.stderr]) {
  stream.write = (text, encoding, done) => {
    output += text;
    if (String(text).includes('[y/N]')) stopAt({ isPrompt: true }).then(() => process.stdin.write('y\n'));
    (typeof encoding === 'function' ? encoding : done)?.();
    return true;
  };
}

process.on('disconnect', () => process.exit());
process.on('message', async ({ argv, cwd, zone, watch }) => {
  if (!argv) return;
  process.chdir(cwd);
  [process.env.TZ, isWatched, output] = [zone, watch, ''];
  Object.defineProperty(process, 'stdin', {
    value: Object.assign(new PassThrough(), { isTTY: true }),
    configurable: true,
  });
  const code = await main(argv);
  await turn;
  process.send({ result: { code, output } });
});
process.send({ isReady: true });
