import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { limits } from '../../src/spec/limits.ts';
import { MAX_FILE_BYTES } from '../../src/support/files.ts';
import { folderWith } from '../support/cli.js';

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('');
const doubling = (count, first, next) =>
  `version: 1\nx-0: &a0 ${first}\n${lines(count, (at) => `x-${at + 1}: &a${at + 1} ${next(`*a${at}`)}\n`)}`;
const columns = lines(10, (at) => `      - { name: c${at}, type: varchar(20), notNull: true, default: x }\n`);
const jsonColumns = Array.from({ length: 10 }, (_, at) => ({
  name: `c${at}`,
  type: 'varchar(20)',
  notNull: true,
  default: 'x',
}));
const entities = lines(12, (at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`);

/** What each file holds, and the table count or the first error that it gives. */
const cases = {
  '10,000 tables.yaml': [
    () => `version: 1\ntables:\n${lines(10_000, (at) => `  - name: t${at}\n    columns:\n${columns}`)}`,
    10_000,
  ],
  '10,000 tables.json': [
    () =>
      JSON.stringify({
        version: 1,
        tables: Array.from({ length: 10_000 }, (_, at) => ({ name: `t${at}`, columns: jsonColumns })),
      }),
    10_000,
  ],
  'aliases of aliases.yaml': [() => doubling(40, '[a]', (alias) => `[${alias}, ${alias}]`), 'limit-exceeded'],
  'merges of merges.yaml': [
    () => doubling(40, '{ a: b }', (alias) => `{ <<: [${alias}, ${alias}] }`),
    'limit-exceeded',
  ],
  'aliases of long text.yaml': [
    () => doubling(12, 'x'.repeat(1e6), (alias) => `[${alias}, ${alias}]`),
    'limit-exceeded',
  ],
  'depth through aliases.yaml': [() => doubling(limits.depth, '[a]', (alias) => `[${alias}]`), 'limit-exceeded'],
  'deep brackets.yaml': [() => `a: ${'['.repeat(100_000)}`, 'limit-exceeded'],
  'deep brackets.json': [() => '{"a":'.repeat(100_000), 'limit-exceeded'],
  'one endless list.yaml': [() => `tables: [${'a,'.repeat(5e6)}]`, 'limit-exceeded'],
  'an error in every item.yaml': [() => `version: 1\ntables:\n${'  - { a: b }\n'.repeat(30_000)}`, 'missing-key'],
  'entities of entities.xml': [
    () => `<!DOCTYPE a [<!ENTITY e0 "aaaaaaaaaa">${entities}]><a>&e12;</a>`,
    'limit-exceeded',
  ],
  'a huge index.yaml': [
    () => 'version: 1\noperations:\n  - { type: CREATE_TABLE, /FIELDS_A/@COLUMN_NAME/999999999: a }',
    'limit-exceeded',
  ],
  'a huge file.yaml': [() => '', 'file-too-large'],
};

const READ_EACH = `
  const { loadDocuments, schemaOf } = await import(${JSON.stringify(new URL('../../src/spec/load.ts', import.meta.url))});
  const results = [];
  for (const file of process.argv.slice(1)) {
    const count = (documents) => ({ tables: schemaOf(documents).tables.length });
    results.push(await loadDocuments([file]).then(count, ({ problems }) => ({ codes: problems.map(({ code }) => code) })));
  }
  console.log(JSON.stringify(results));`;

describe('in 160 MB of heap', () => {
  let results;
  before(async function () {
    this.timeout(120_000);
    const folder = folderWith(Object.fromEntries(Object.entries(cases).map(([name, [make]]) => [name, make()])));
    truncateSync(join(folder, 'a huge file.yaml'), MAX_FILE_BYTES + 1);
    const files = Object.keys(cases).map((name) => join(folder, name));
    const node = ['--max-old-space-size=160', '--import', 'tsx', '--input-type=module', '-e', READ_EACH];
    results = JSON.parse(
      (await promisify(execFile)(process.execPath, [...node, ...files], { timeout: 110_000 })).stdout,
    );
  });

  for (const [index, [name, [, expected]]] of Object.entries(cases).entries()) {
    it(`${typeof expected === 'number' ? 'reads' : 'refuses'} ${name}`, () => {
      const { tables, codes } = results[index];
      if (typeof expected === 'number') return assert.equal(tables, expected);
      assert.ok(codes.includes(expected), codes[0]);
      assert.ok(codes.length <= limits.problems + 1);
    });
  }
});
