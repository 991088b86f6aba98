#!/usr/bin/env node
// This folder is CommonJS, which starts sooner than an ES module does.
const { existsSync } = require('node:fs');
const { enableCompileCache } = require('node:module');

// Node 20 has no compile cache.
enableCompileCache?.();

// A reader that has seen enough, such as `head`, is no failure, and must not stop an apply half-way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

async function run() {
  // Only a checkout can lack the bundle.
  if (!existsSync(`${__dirname}/../dist/cli/main.cjs`)) await import('../scripts/setup.js');
  return require('../dist/cli/main.cjs').main(process.argv.slice(2));
}

// Work that never settles must not pass for success.
process.exitCode = 1;
run().then((code) => (process.exitCode = code));
