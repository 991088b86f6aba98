import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { commands } from '../../commands/support/registry.ts';
import { exited, trueup } from '../support/cli.js';

describe('help', () => {
  it('lists every command, and gives each examples, within 80 columns', async () => {
    const pages = [exited(0, await trueup(['--help'])).stdout];
    for (const id of Object.keys(commands)) {
      assert.ok(pages[0].includes(`  ${id}  `), id);
      pages.push(exited(0, await trueup([...id.split(' '), '--help'])).stdout);
      assert.match(pages.at(-1), /EXAMPLES/, id);
    }
    assert.deepEqual(
      pages.flatMap((page) => page.split('\n')).filter((line) => line.length > 80),
      [],
    );
  });

  it('completes commands, flags and values in bash', async () => {
    const script = exited(0, await trueup(['completion', 'bash'])).stdout;
    const complete = (...words) => {
      const call = `${script}\nCOMP_WORDS=(trueup "$@"); COMP_CWORD=$#; _trueup; echo "\${COMPREPLY[*]}"`;
      return execFileSync('bash', ['-c', call, 'bash', ...words], { encoding: 'utf8' }).trim();
    };
    assert.equal(complete('ap'), 'apply');
    assert.equal(complete('db', ''), 'create drop');
    assert.equal(complete('plan', 'a.yaml', '--exit'), '--exit-code');
    assert.equal(complete('plan', '--format', 'm'), 'markdown');
    assert.equal(complete('plan', ''), '');
  });
});
