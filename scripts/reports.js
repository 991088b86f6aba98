// Rewrites the checked-in records of the public surface. With --check, it fails if one is out of date.
// The library must have been built. Usage: node --import tsx scripts/reports.js [--check]
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { createPatch } from 'diff';
import prettier from 'prettier';
import { apiReport } from './reports/api.js';
import { codeReport } from './reports/codes.js';
import { commandReference } from './reports/commands.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const markdown = async (filepath, text) =>
  prettier.format(text, { ...(await prettier.resolveConfig(filepath)), filepath });
const reports = {
  'api-report.txt': `${apiReport()}\n${codeReport()}`,
  'docs/commands.md': await markdown('docs/commands.md', await commandReference()),
};

for (const [path, text] of Object.entries(reports)) {
  const recorded = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (recorded === text) continue;
  if (process.argv.includes('--check')) {
    console.error(
      `${createPatch(path, recorded, text)}\nIf this change keeps what the user docs show, record it with: npm run reports`,
    );
    process.exitCode = 1;
  } else {
    writeFileSync(path, text);
  }
}
