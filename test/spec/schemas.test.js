import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { CORE_SCHEMA, load as loadYaml, mergeTag } from 'js-yaml';
import { publishedSchemas } from '../../scripts/published-schemas.js';
import { packagePath } from '../../src/support/package-root.ts';

const textOf = (...path) => readFileSync(packagePath(...path), 'utf8').replaceAll('\r\n', '\n');

describe('the published JSON Schemas', () => {
  for (const [name, text] of publishedSchemas()) {
    it(`include a current ${name}`, () => {
      assert.ok(textOf('schemas', name) === text, 'Run: node --import tsx scripts/generate.js --schemas');
    });
  }

  describe('in an editor, whose YAML has numbers and booleans', () => {
    let validate, validateOperations;
    before(() => {
      const compile = (name) =>
        new Ajv({ strict: false, inlineRefs: false }).compile(JSON.parse(textOf('schemas', name)));
      [validate, validateOperations] = ['spec.json', 'operations.json'].map(compile);
    });

    for (const name of readdirSync(packagePath('specs/examples')).filter((file) => file.endsWith('.yaml'))) {
      const document = loadYaml(textOf('specs/examples', name), { schema: CORE_SCHEMA.withTags(mergeTag) });
      it(`accept ${name}`, () => {
        const judge = document.operations ? validateOperations : validate;
        assert.ok(judge(document), JSON.stringify(judge.errors));
      });
    }

    it('mark an unknown parameter of an operation', () => {
      const operations = [{ type: 'CREATE_TABLE', FIELDS_A: [{ COLUMN_NAEM: 'a' }] }];
      assert.equal(validateOperations({ version: 1, operations }), false);
    });

    it('mark an unknown key and a wrong value', () => {
      const withColumn = (more) => ({
        version: 1,
        tables: [{ name: 2024, columns: [{ name: 'a', type: 'int', ...more }] }],
      });
      assert.deepEqual(
        [{ default: 0 }, { notnul: true }, { notNull: 'perhaps' }].map((more) => validate(withColumn(more))),
        [true, false, false],
      );
    });
  });
});
