import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { main } from '../../commands/support/main.ts';

const entryPoint = fileURLToPath(new URL('../../bin/run.js', import.meta.url));
/** A variable whose value is undefined is unset. */
const neutral = { TRUEUP_URL: undefined, DATABASE_URL: undefined, TRUEUP_ENV: undefined, NO_COLOR: '1' };

/** Runs a command line inside this process, with no terminal, and gives `{ code, stdout, stderr }`. One at a time. */
export async function trueup(argv, { cwd, env } = {}) {
  const result = { stdout: '', stderr: '' };
  const saved = { cwd: process.cwd(), env: { ...process.env }, isTTY: process.stdin.isTTY };
  for (const name of ['stdout', 'stderr']) {
    process[name].write = (text, encoding, done) => {
      result[name] += text;
      (typeof encoding === 'function' ? encoding : done)?.();
      return true;
    };
  }
  for (const [name, value] of Object.entries({ ...neutral, ...env })) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  process.stdin.isTTY = false;
  try {
    if (cwd) process.chdir(cwd);
    result.code = await main(argv);
    return result;
  } finally {
    delete process.stdout.write;
    delete process.stderr.write;
    for (const name of Object.keys({ ...neutral, ...env })) delete process.env[name];
    Object.assign(process.env, saved.env);
    process.stdin.isTTY = saved.isTTY;
    process.chdir(saved.cwd);
  }
}

/** Starts the built command as a process of its own. The promise gives `{ code, signal, stdout, stderr }` and has `.child`. */
export function spawnTrueup(argv, { cwd, env, input = '' } = {}) {
  const child = spawn(process.execPath, [entryPoint, ...argv], { cwd, env: { ...process.env, ...neutral, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const ended = new Promise((resolve) => child.on('close', (code, signal) => resolve({ code, signal, ...output })));
  return Object.assign(ended, { child });
}

let root;

/** A new folder that holds the given files, by relative path. It goes when the process ends. */
export function folderWith(files = {}) {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), 'trueup-files-'));
    process.once('exit', () => rmSync(root, { recursive: true, force: true }));
  }
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The path of a new file with this content. */
export function fileWith(name, content) {
  return join(folderWith({ [name]: content }), name);
}

/** Fails, showing the output, unless the command ended with this code. Gives the result back. */
export function exited(code, result) {
  assert.equal(result.code, code, `${result.stdout}\n${result.stderr}`);
  return result;
}
