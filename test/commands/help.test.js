import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { commands } from '../../commands/support/registry.ts';
import { exited, folderWith, trueup } from '../support/cli.js';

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

  /** For each shell, the arguments that print what completes the last of some words. */
  const shells = {
    bash: (script, words) => [
      '-c',
      `${script}\nCOMP_WORDS=(trueup "$@"); COMP_CWORD=$#; _trueup; echo "\${COMPREPLY[*]}"`,
      'bash',
      ...words,
    ],
    zsh: (script, words) => [
      '-fc',
      `${script}\nCOMP_WORDS=(trueup "$@"); COMP_CWORD=$#; found=($(compgen \${\${=_comps[trueup]}[-2,-1]})); print -r -- \${(M)found:#$@[-1]*}`,
      'zsh',
      ...words,
    ],
    fish: (script, words) => ['-Nc', `${script}\ncomplete -C 'trueup ${words.join(' ')}' | cut -f1`],
  };
  const completions = {
    ap: 'apply',
    'db ': 'create drop',
    'plan a.yaml --exit': '--exit-code',
    'plan --format m': 'markdown',
    'plan --format sql --fi': '',
    'plan ': '',
    'migrate up ': '',
    'apply --allow d': 'data-loss',
    'apply --no': '--no-rehearse',
    'completion z': 'zsh',
  };
  for (const [shell, argumentsFor] of Object.entries(shells)) {
    it(`completes commands, flags and values in ${shell}`, async function () {
      if (spawnSync(shell, ['--version']).error) this.skip();
      const script = exited(0, await trueup(['completion', shell])).stdout;
      const options = { encoding: 'utf8', cwd: folderWith(), env: { PATH: process.env.PATH, HOME: folderWith() } };
      for (const [line, expected] of Object.entries(completions)) {
        const found = execFileSync(shell, argumentsFor(script, line.split(' ')), options);
        assert.equal(found.trim().replace(/\s+/g, ' '), expected, line);
      }
    });
  }
});
