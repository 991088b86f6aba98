import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { lintCodes } from '../../src/spec/lint/codes.ts';
import { apply, load } from '../../src/index.ts';
import { packagePath } from '../../src/support/package-root.ts';
import { readConfig } from '../../src/project/config/read.ts';
import { configShape } from '../../src/project/config/shape.ts';
import { validate } from '../../src/features/validate.ts';
import { fileWith } from '../support/cli.js';
import { assertSettled, rowsOf, runScript } from '../support/scenario.js';
import { engines, forEachEngine, withDatabase } from '../support/servers.js';

const variables = { locale: 'en', rating: '3', tenant: 'acme', limit: '100' };
const example = (name) => packagePath('specs/examples', name);
const page = (name) => readFileSync(packagePath('docs', name), 'utf8').replaceAll('\r\n', '\n');
const wholeDocuments = (name) =>
  [...page(name).matchAll(/^```yaml\n(version: 1\n[^]*?)^```/gm)].map(([, text]) => text);

describe('the examples', () => {
  forEachEngine((engine) => {
    const isForAnother = (name) => engines.some((other) => other !== engine && name === `${other}.yaml`);
    for (const name of readdirSync(example('.')).filter((file) => !isForAnother(file))) {
      it(`${name} passes the lints, applies and settles`, async () => {
        assert.deepEqual((await validate(example(name), { provider: engine, variables })).problems, []);
        await withDatabase(engine, async (connection) => {
          const spec = await load(example(name), { variables });
          assert.notEqual((await apply(connection, spec)).steps.length, 0);
          await assertSettled(connection, spec);
        });
      });
    }

    it('shop-v2.yaml renames and fills the columns of shop.yaml, and keeps its rows', () =>
      withDatabase(engine, async (connection) => {
        await apply(connection, await load(example('shop.yaml')));
        await runScript(connection, "INSERT INTO customers (email, name) VALUES ('a@example.com', 'First');");
        await runScript(connection, "INSERT INTO products (sku, title, price) VALUES ('MUG-1', 'Mug', 9);");
        await apply(connection, await load(example('shop-v2.yaml')));
        assert.deepEqual(await rowsOf(connection, 'SELECT full_name, slug FROM customers, products'), [
          ['First', 'mug-1'],
        ]);
      }));
  });
});

describe('the manual', () => {
  for (const [index, text] of wholeDocuments('spec.md').entries()) {
    it(`has a valid spec as example ${index + 1}`, async () => {
      const { problems } = await validate(fileWith('spec.yaml', text), { variables });
      assert.deepEqual(
        problems.filter(({ severity }) => severity === 'error'),
        [],
      );
    });
  }

  it('shows a config that can be read, and lists every setting', async () => {
    const settings = await readConfig(fileWith('trueup.yaml', wholeDocuments('config.md')[0]), 'production');
    assert.deepEqual(settings.value('deny'), ['rewrites-table']);
    for (const key of configShape.fields.keys()) assert.ok(page('config.md').includes(`\`${key}\``), key);
  });

  it('lists every lint', () => {
    for (const code of Object.keys(lintCodes)) assert.ok(page('validate.md').includes(`\`${code}\``), code);
  });
});
