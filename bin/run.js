#!/usr/bin/env node
// This folder is CommonJS, which starts sooner than an ES module does.
const { existsSync, fstatSync, writeFileSync } = require('node:fs');
const { enableCompileCache } = require('node:module');

// Node 20 has no compile cache.
enableCompileCache?.();

/** A failed write must not stop an apply half-way. Whoever wrote hears of it, and `main` decides what it means. */
function guard(stream) {
  // oclif's own listener would throw.
  stream.removeAllListeners('error').on('error', () => {});
  if (!fstatSync(stream.fd).isFile()) return;
  // Node does not notice when a disk that fills takes only a part of what is written.
  stream._write = (chunk, _encoding, done) => {
    try {
      writeFileSync(stream.fd, chunk);
    } catch (error) {
      return done(error);
    }
    done();
  };
}

// Without these variables oclif asks the system, which fails for a user id that has no passwd entry, as in a container.
if (process.platform !== 'win32' && (process.env.SHELL === undefined || !process.env.HOME)) {
  try {
    require('node:os').userInfo();
  } catch {
    process.env.SHELL ??= '/bin/sh';
    process.env.HOME ||= '/';
  }
}

async function run() {
  // Only a checkout can lack the bundle.
  if (!existsSync(`${__dirname}/../dist/cli/main.cjs`)) await import('../scripts/setup.js');
  const { main } = require('../dist/cli/main.cjs');
  [process.stdout, process.stderr].forEach(guard);
  return main(process.argv.slice(2));
}

// Work that never settles must not pass for success.
process.exitCode = 1;
run().then((code) => (process.exitCode = code));
