import assert from 'node:assert/strict';
import { join } from 'node:path';
import { validate } from '../../src/features/validate.ts';
import { place, tableSpec } from '../spec/helpers.js';
import { fileWith, folderWith, trueup } from '../support/cli.js';

const ID = '{ name: id, type: int, primaryKey: true }';
const withId = (columns, rest) => tableSpec([ID, ...columns], rest);
const A_B = ['{ name: a, type: int }', '{ name: b, type: int }'];
const indexes = (...list) =>
  withId(A_B, `indexes:\n${list.map((index, at) => `  - { name: i${at}, ${index} }`).join('\n')}`);
const found = async (text, options) => (await validate(fileWith('spec.yaml', text), options)).problems.map(place);
const run = (text, ...flags) =>
  trueup(['validate', 'a spec.yaml', ...flags], { cwd: folderWith({ 'a spec.yaml': text }) });

describe('lints', () => {
  const reference = (type) => `{ name: a, type: ${type}, unique: true, references: t }`;
  const cases = {
    'a table with no primary key': [tableSpec(A_B), '3:11 no-primary-key'],
    'a foreign key with no index': [withId(['{ name: a, type: int, references: t }']), '6:43 unindexed-foreign-key'],
    'a foreign key whose index starts elsewhere': [
      withId(['{ name: a, type: int, references: t }'], 'indexes: [{ name: i, columns: [id, a] }]'),
      '6:43 unindexed-foreign-key',
    ],
    'a foreign key that its engine indexes': [
      withId(['{ name: a, type: int, references: t }']),
      undefined,
      { provider: 'mysql' },
    ],
    'a foreign key of another type': [withId([reference('bigint')]), '6:60 foreign-key-type-mismatch'],
    'a foreign key of another sign': [withId([reference('int unsigned')]), '6:66 foreign-key-type-mismatch'],
    'a foreign key of the same type by another name': [withId([reference('INTEGER(11)')])],
    'two equal indexes': [indexes('columns: [a]', 'columns: [{ name: a, order: asc }]'), '10:9 duplicate-index'],
    'an index on the primary key': [indexes('columns: [id]'), '9:9 duplicate-index'],
    'a plain index before its unique twin': [
      indexes('columns: [a]', 'columns: [a], unique: true'),
      '9:9 duplicate-index',
    ],
    'an index that is a prefix of another': [indexes('columns: [a]', 'columns: [a, b]'), '9:9 redundant-index'],
    'a unique prefix, which is a rule of its own': [indexes('columns: [a], unique: true', 'columns: [a, b]')],
    'indexes of different rows or methods': [
      indexes('columns: [a]', 'columns: [a], where: b > 0', 'columns: [a], method: hash'),
    ],
    'a name of 64 bytes': [withId([`{ name: ${'é'.repeat(32)}, type: int }`]), '6:17 name-too-long'],
    'a long name on an engine with no limit': [
      withId([`{ name: ${'x'.repeat(99)}, type: int }`]),
      undefined,
      { provider: 'sqlite' },
    ],
    'a floating-point price': [withId(['{ name: unitPrice, type: double precision }']), '6:34 float-money'],
    'floating-point columns that are not money': [
      withId(['{ name: tax_rate, type: real }', '{ name: coffee, type: real }']),
    ],
    'a lint that is switched off': [tableSpec(A_B), undefined, { disable: ['no-primary-key'] }],
    'a lint that a comment on its line waives': [
      tableSpec(A_B).replace('name: t', 'name: t # trueup-ignore no-primary-key'),
    ],
    'a lint that a comment above waives': [
      withId(['{ name: cost, type: real }']).replace(/.*cost/, '# trueup-ignore float-money\n$&'),
    ],
    'the line after one that is waived': [
      withId(['{ name: cost, type: real } # trueup-ignore float-money', '{ name: fee, type: real }']),
      '7:28 float-money',
    ],
    'an error, which no comment waives': [withId(['{ name: a } # trueup-ignore missing-key']), '6:9 missing-key'],
    'operations that need a database': [
      'version: 1\noperations:\n  - { type: DROP_TABLE, TABLE_DESC_P: { TABLE_NAME: a } }\n  - { type: DROP_TABLE, TABLE_DESC_P: { TABLE_NAME: b } }',
      '3:13 not-a-whole-schema',
    ],
  };
  for (const [what, [text, expected, options]] of Object.entries(cases)) {
    it(`${expected ? 'report' : 'pass'} ${what}`, async () =>
      assert.deepEqual(await found(text, options), expected ? [expected] : []));
  }

  it('report each object that the named engine lacks', async () => {
    const text = `${withId([])}enums: [{ name: e, values: [a] }]\nextensions: [citext]\n`;
    assert.deepEqual(await found(text, { provider: 'sqlite' }), [
      '7:9 unsupported-feature',
      '8:14 unsupported-feature',
    ]);
    assert.deepEqual(await found(text, { provider: 'postgres' }), []);
    assert.deepEqual(await found(text, { provider: 'sqlite', disable: ['unsupported-feature'] }), []);
  });
});

describe('trueup validate', () => {
  const BAD = withId(['{ name: "a|`<script>[x](y){0}%\\n::error::\\e", type: int, notnul: true }']);

  it('says so when all is well', async () => {
    assert.deepEqual(await run(withId([])), { code: 0, stdout: 'Checked 1 file: no problems.\n', stderr: '' });
  });

  it('says how little of SQL it has checked', async () => {
    const { code, stdout } = await trueup(['validate', fileWith('a.sql', 'CREATE TABLE')]);
    assert.deepEqual([code, /In 1 SQL file, only quotes and parentheses/.test(stdout)], [0, true]);
  });

  const sqlFiles = {
    'an unclosed quote': ["SELECT 1;\nCREATE TABLE a (b text DEFAULT 'x);", [], /a\.sql:2:32 +error +unclosed quote/],
    'an unclosed comment': ['CREATE TABLE a (b int); /* c', ['--provider=postgres'], /:1:25 +error +unclosed comment/],
    'an unclosed parenthesis': ['CREATE TABLE a (b numeric(4);', [], /:1:16 +error +unclosed parenthesis/],
    'a parenthesis too many': ['CREATE TABLE a (b int));', [], /:1:23 +error +this parenthesis closes nothing/],
    'nothing in what one engine reads': ["CREATE TABLE a (b text DEFAULT 'it\\'s');", [], /no problems/],
    'what the named engine cannot read': ["SELECT 'it\\'s';", ['--provider=sqlite'], /unclosed quote/],
  };
  for (const [name, [sql, flags, expected]] of Object.entries(sqlFiles)) {
    it(`finds ${name} in SQL`, async () => {
      assert.match((await trueup(['validate', fileWith('a.sql', sql), ...flags])).stdout, expected);
    });
  }

  it('fails on warnings only with --strict', async () => {
    const codeOf = async (...flags) => (await run(tableSpec(A_B), ...flags)).code;
    const lenient = ['--strict', '--disable', 'float-money,no-primary-key'];
    assert.deepEqual([await codeOf(), await codeOf('--strict'), await codeOf(...lenient)], [0, 1, 0]);
  });

  it('suggests a lint for a misspelt one', async () => {
    const { code, stderr } = await run(withId([]), '--disable', 'no-primary-keys');
    assert.deepEqual([code, /Did you mean "no-primary-key"/.test(stderr)], [1, true]);
  });

  it('shows the place, the path, the code and the fix, and no control character', async () => {
    const { code, stdout } = await run(BAD);
    assert.equal(code, 1);
    assert.deepEqual(stdout.split('\n'), [
      'a spec.yaml:6:66  error  unknown key "notnul" in tables[t].columns[a|`<script>[x](y){0}%\\n::error::\\x1b]  [unknown-key]',
      '  Did you mean "notNull"?',
      '',
      'Checked 1 file: 1 error.',
      '',
    ]);
  });

  it('writes JSON, for a missing file too', async () => {
    const { problems, ...summary } = JSON.parse(
      (await run(withId(['{ name: a }']), 'gone.yaml', '--format', 'json')).stdout,
    );
    assert.deepEqual(summary, {
      version: 1,
      valid: false,
      errors: 2,
      warnings: 0,
      files: ['a spec.yaml'],
      unchecked: [],
    });
    assert.equal(problems[0].code, 'file-not-found');
    const { file, line, column, path } = problems[1];
    assert.deepEqual(
      { file, line, column, path },
      { file: 'a spec.yaml', line: 6, column: 9, path: 'tables[t].columns[a]' },
    );
  });

  const inRepository = (format) => {
    const root = folderWith({ '.git/HEAD': '', 'db/a,b #1.yaml': BAD });
    return trueup(['validate', '.', '--format', format], { cwd: join(root, 'db') });
  };

  it('writes one GitHub annotation a problem, with paths from the top of the repository', async () => {
    const { stdout } = await inRepository('github');
    assert.match(
      stdout,
      /^::error file=db\/a%2Cb #1\.yaml,line=6,col=66,title=unknown-key::unknown key .*%25%0A::error.*"notNull"\?\n$/,
    );
  });

  it('writes SARIF in which a name is no link and no placeholder', async () => {
    const { version, runs } = JSON.parse((await inRepository('sarif')).stdout);
    const [{ ruleId, ruleIndex, level, message, locations }] = runs[0].results;
    assert.deepEqual(
      [version, level, ruleId, runs[0].tool.driver.rules[ruleIndex].id],
      ['2.1.0', 'error', 'unknown-key', 'unknown-key'],
    );
    assert.deepEqual(locations[0].physicalLocation, {
      artifactLocation: { uri: 'db/a%2Cb%20%231.yaml' },
      region: { startLine: 6, startColumn: 66 },
    });
    assert.ok(message.text.includes('a|`<script>\\[x\\](y){{0}}'), message.text);
  });
});
