import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const ownCheckout = fileURLToPath(new URL('../../..', import.meta.url));
const patience = 120_000;

/**
 * trueup's command line, in a process that serves many commands, since starting one takes longer than a run. It is a
 * process of its own so that the writer can act while SQLite's driver waits.
 */
export class Command {
  #checkout;
  #child;

  constructor(checkout = ownCheckout) {
    this.#checkout = checkout;
  }

  /**
   * Gives `{ code, output }`, with no code if the process died or hung. `onMoment` is awaited before each statement, with
   * `{ sql, database }`, and at a prompt, with `{ isPrompt }`. If it resolves to true, the server rejects the statement.
   */
  async run(argv, { cwd, zone, onMoment }) {
    const child = await (this.#child ??= this.#start());
    const { promise, resolve, reject } = deferred();
    const timer = setTimeout(() => child.kill('SIGKILL'), patience);
    const onExit = (code, signal) => {
      this.#child = undefined;
      resolve({ output: `The process ended with ${code ?? signal}.` });
    };
    const answer = async (moment) => {
      const isRejected = await onMoment?.(moment);
      if (child.connected) child.send({ isRejected });
    };
    const onMessage = ({ moment, result }) => (result ? resolve(result) : answer(moment).catch(reject));
    child.on('message', onMessage).on('exit', onExit).send({ argv, cwd, zone, watch: !!onMoment });
    try {
      return await promise;
    } catch (error) {
      await this.stop();
      throw error;
    } finally {
      clearTimeout(timer);
      child.off('message', onMessage).off('exit', onExit);
    }
  }

  async stop() {
    const starting = this.#child;
    this.#child = undefined;
    (await starting)?.kill('SIGKILL');
  }

  async #start() {
    const env = {
      ...process.env,
      TRUEUP_URL: undefined,
      DATABASE_URL: undefined,
      TRUEUP_ENV: undefined,
      NO_COLOR: '1',
    };
    const options = { cwd: ownCheckout, env, execArgv: ['--import', 'tsx/esm'] };
    const child = fork(new URL('command-process.js', import.meta.url), [this.#checkout], options);
    const [message] = await Promise.race([once(child, 'message'), once(child, 'exit')]);
    if (!message?.isReady) throw new Error(`The commands of ${this.#checkout} did not load.`);
    return child;
  }
}

function deferred() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}
