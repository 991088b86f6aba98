#!/usr/bin/env node
import { existsSync } from 'node:fs';
import module from 'node:module';

module.enableCompileCache?.();

// A reader that has seen enough, such as `head`, is no failure, and must not stop an apply half-way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

const bundle = new URL('../dist/cli/main.js', import.meta.url);
// Only a checkout can lack the bundle.
if (!existsSync(bundle)) await import('../scripts/setup.js');
const { main } = await import(bundle);
process.exitCode = await main(process.argv.slice(2));
