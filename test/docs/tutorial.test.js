import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exited, folderWith, trueup } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { forEachEngine } from '../support/servers.js';

const blocks = [...readFileSync('docs/tutorial.md', 'utf8').matchAll(/^```(\w+)\n([^]*?)^```/gm)];

describe('the tutorial', () => {
  forEachEngine((engine) => {
    const database = freshDatabase(engine);

    it('can be followed command by command', async () => {
      const cwd = folderWith();
      let commands = 0;
      for (const [, language, text] of blocks) {
        if (language === 'yaml') {
          const path = join(cwd, /^# (.*)/.exec(text)[1]);
          assert.ok(existsSync(path), path);
          writeFileSync(path, text);
          continue;
        }
        for (const exchange of text.split(/^\$ trueup /m).slice(1)) {
          const [line, ...expected] = exchange.trimEnd().split('\n');
          const [command, code = '0'] = line.split(' # exits with ');
          const argv = command
            .match(/"[^"]*"|\S+/g)
            .map((word) => word.replaceAll('"', '').replace('$DATABASE_URL', database.url));
          const { stdout } = exited(Number(code), await trueup(argv, { cwd, env: { DATABASE_URL: database.url } }));
          for (const shown of expected)
            assert.ok(stdout.toLowerCase().includes(shown.toLowerCase()), `${line}\n${stdout}`);
          commands++;
        }
      }
      assert.ok(commands > 15);
    });
  });
});
